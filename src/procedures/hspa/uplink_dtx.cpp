#include "procedures/hspa/uplink_dtx.hpp"

#include <algorithm>
#include <limits>

#include "framing/hspa/hspa_timing.hpp"

namespace utra {
namespace {

constexpr int postamble_slots = 1;

/// Whether a subframe of which `holds` is true needs the slot, with its preamble and postamble.
template <typename Holds>
bool near_subframe(std::int64_t slot, Holds holds) {
  return holds(floor_div(slot - postamble_slots, slots_per_subframe)) ||
         holds(floor_div(slot + UplinkDtx::preamble_slots, slots_per_subframe));
}

/// The first whole slot after a field that ends before `end_step`.
std::int64_t slot_after(std::int64_t end_step) {
  return ceil_divide(end_step, steps_per_slot);
}

}  // namespace

UplinkDtx::UplinkDtx(const DtxDrxConfig& config, int edch_tti_subframes)
    : config_(config), tti_subframes_(edch_tti_subframes) {
  edch_subframes_.fill(std::numeric_limits<std::int32_t>::min());
}

void UplinkDtx::note_edch(std::int64_t first_subframe) {
  std::shift_right(edch_subframes_.begin(), edch_subframes_.end(), 1);
  edch_subframes_.front() = first_subframe;
}

bool UplinkDtx::inactive(std::int64_t subframe) const {
  const auto* latest = std::ranges::find_if(edch_subframes_, [&](std::int64_t sent) { return sent < subframe; });
  return latest != edch_subframes_.end() &&
         subframe >= *latest + (1 + config_.cycle_2_inactivity_ttis) * tti_subframes_;
}

bool UplinkDtx::starts_cycle(std::int64_t subframe, int cycle) const {
  return floor_mod(floor_mod(subframe, cfn_period * subframes_per_frame) - config_.offset_subframes, cycle) == 0;
}

// A burst keeps the length of the cycle in which it began.
bool UplinkDtx::in_burst(std::int64_t subframe) const {
  for (int age = 0; age < std::max(config_.burst_1_subframes, config_.burst_2_subframes); ++age) {
    const bool second = inactive(subframe - age);
    if (age < (second ? config_.burst_2_subframes : config_.burst_1_subframes) &&
        starts_cycle(subframe - age, second ? config_.cycle_2_subframes : config_.cycle_1_subframes)) {
      return true;
    }
  }
  return false;
}

bool UplinkDtx::burst_needs(std::int64_t slot) const {
  return near_subframe(slot, [&](std::int64_t subframe) { return in_burst(subframe); });
}

bool UplinkDtx::any_cycle_needs(std::int64_t slot) const {
  return near_subframe(slot, [&](std::int64_t subframe) {
    bool found = false;
    for (int age = 0; age < std::min(config_.burst_1_subframes, config_.burst_2_subframes); ++age) {
      found = found || starts_cycle(subframe - age, config_.cycle_2_subframes);
    }
    return found;
  });
}

SlotRange UplinkDtx::around_edch(std::int64_t first_subframe) const {
  return {
      first_subframe * slots_per_subframe - (inactive(first_subframe) ? config_.long_preamble_slots : preamble_slots),
      (first_subframe + tti_subframes_) * slots_per_subframe - 1 + postamble_slots};
}

SlotRange UplinkDtx::around_harq_ack(std::int64_t first_step, bool with_preamble) {
  return {floor_div(first_step, steps_per_slot) - (with_preamble ? preamble_slots : 0),
          slot_after(first_step + steps_per_slot)};
}

SlotRange UplinkDtx::around_cqi(std::int64_t first_step) const {
  const bool is_long = inactive(floor_div(first_step, steps_per_subframe));
  return {floor_div(first_step, steps_per_slot) - 1 - (is_long ? config_.long_preamble_slots : preamble_slots),
          slot_after(first_step + 2 * steps_per_slot)};
}

bool DownlinkDrx::listens(std::int64_t subframe, int number, bool in_gap) {
  const bool due =
      postponed_ || floor_mod(number - config_.offset_subframes, config_.drx_cycle_subframes.value_or(1)) == 0;
  postponed_ = due && in_gap;
  return due || subframe <= awake_until_;
}

}  // namespace utra
