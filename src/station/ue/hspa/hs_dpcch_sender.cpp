#include "station/ue/hspa/hs_dpcch_sender.hpp"

namespace utra {
namespace {

/// The longest preamble reaches this many subframes ahead.
constexpr int preamble_reach_subframes = 6;

}  // namespace

HsDpcchSender::HsDpcchSender(const HsSetup& setup, const LinkSchedule& schedule, CqiSource& source,
                             const Reporter& report)
    : setup_(setup),
      schedule_(schedule),
      source_(source),
      report_(report),
      code_(hs_dpcch_code(schedule.configured_dpdchs())),
      plan_(setup.config.feedback, setup.capability.spacing_subframes) {}

void HsDpcchSender::start(std::int64_t offset) {
  timing_ = {offset};
  plan_ = HarqAckPlan(setup_.config.feedback, setup_.capability.spacing_subframes);
  end_step_ = 0;
  running_ = true;
}

void HsDpcchSender::raise_cqi_priority(std::int64_t subframe) {
  if (subframe > priorities_[0].last + 1) {
    priorities_ = {SlotRange{subframe}, priorities_[0]};
  }
  priorities_[0].last = subframe + schedule_.config().dtx_drx.value_or(DtxDrxConfig()).cqi_timer_subframes - 1;
}

std::optional<HarqAckPlan::Entry> HsDpcchSender::harq_ack_in(std::int64_t subframe) const {
  const bool can = running_ && !schedule_.overlaps_gap(Direction::uplink, timing_.first_step(subframe), harq_ack_bits);
  return can ? plan_.at(subframe) : std::nullopt;
}

std::optional<CqiPattern::Turn> HsDpcchSender::cqi_in(std::int64_t subframe, const UplinkDtx* dtx) const {
  const std::optional<CqiPattern::Turn> turn = running_ ? setup_.cqi_pattern.at(subframe, timing_) : std::nullopt;
  if (!turn || schedule_.overlaps_gap(Direction::uplink, timing_.first_cqi_step(subframe), cqi_word_bits)) {
    return std::nullopt;
  }
  const std::int64_t first = subframe - turn->repetition;
  const std::int64_t start = timing_.first_cqi_step(first);
  // 6A.2.1: the reference period ends a slot before the report.
  const std::int64_t reference = start + uplink_lag_chips / chips_per_step - steps_per_slot - steps_per_subframe;
  const bool wanted = dtx == nullptr || priorities_[0].holds(first) || priorities_[1].holds(first) ||
                      dtx->in_burst(floor_div(start, steps_per_subframe));
  return wanted && !schedule_.overlaps_gap(Direction::downlink, reference, steps_per_subframe) ? turn : std::nullopt;
}

bool HsDpcchSender::needs_dpcch(std::int64_t slot_count, const UplinkDtx& dtx) const {
  const std::int64_t now = timing_.subframe_at(slot_count * steps_per_slot);
  for (std::int64_t subframe = now - 1; subframe <= now + preamble_reach_subframes; ++subframe) {
    const std::optional<HarqAckPlan::Entry> entry = harq_ack_in(subframe);
    if ((entry && UplinkDtx::around_harq_ack(timing_.first_step(subframe), !entry->early).holds(slot_count)) ||
        (dtx.around_cqi(timing_.first_cqi_step(subframe)).holds(slot_count) && cqi_in(subframe, &dtx))) {
      return true;
    }
  }
  return false;
}

// 5.1.2.6 b): the answer may not be known yet, so it counts with the larger offset, as a preamble does.
double HsDpcchSender::peak_power(std::int64_t slot_count, const UplinkDtx* dtx) const {
  double peak = 0;
  for (const std::int64_t step : {slot_count * steps_per_slot, (slot_count + 1) * steps_per_slot - 1}) {
    const std::int64_t subframe = timing_.subframe_at(step);
    if (step < timing_.first_cqi_step(subframe)) {
      const std::optional<HarqAckPlan::Entry> entry = harq_ack_in(subframe);
      peak = std::max(peak, entry ? plan_.amplitude({HarqAck::preamble, entry->dual}) : 0);
    } else if (const std::optional<CqiPattern::Turn> turn = cqi_in(subframe, dtx)) {
      peak = std::max(peak, setup_.cqi_pattern.amplitude(turn->type));
    }
  }
  return peak * peak * schedule_.pilot_ratio(floor_div(slot_count, slots_per_frame));
}

void HsDpcchSender::begin_cqi(std::int64_t subframe, const CqiPattern::Turn& turn) {
  if (std::exchange(reported_subframe_, subframe - turn.repetition) != subframe - turn.repetition) {
    const CqiReport report = source_.measure_cqi(turn.type, floor_div(timing_.first_step(subframe), steps_per_frame));
    std::ranges::copy(encode_cqi(report), bits_.begin() + harq_ack_bits);
    report_(SentCqi{subframe, report.of_block(0), report.dual() ? std::optional(report.of_block(1)) : std::nullopt,
                    turn.type == CqiType::plain ? std::nullopt : std::optional(report.pci)});
  }
  amplitude_ = setup_.cqi_pattern.amplitude(turn.type);
  end_step_ = timing_.first_step(subframe + 1);
}

void HsDpcchSender::add_step(IqSpan chips, std::int64_t step, float dpcch_amplitude, const UplinkDtx* dtx) {
  const std::int64_t subframe = timing_.subframe_at(step);
  const std::int64_t index = step - timing_.first_step(subframe);
  if (const auto entry = index == 0 ? harq_ack_in(subframe) : std::nullopt) {
    std::ranges::copy(encode_harq_ack(entry->message), bits_.begin());
    amplitude_ = plan_.amplitude(*entry);
    end_step_ = step + harq_ack_bits;
  } else if (const auto turn = index == harq_ack_bits ? cqi_in(subframe, dtx) : std::nullopt) {
    begin_cqi(subframe, *turn);
  }
  if (step < end_step_) {
    const double gain = amplitude_ * std::sqrt(schedule_.pilot_ratio(floor_div(step, steps_per_frame)));
    code_.add(chips, {&bits_[index], 1}, dpcch_amplitude * static_cast<float>(gain));
  }
}

}  // namespace utra
