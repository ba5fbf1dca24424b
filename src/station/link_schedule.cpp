#include "station/link_schedule.hpp"

#include <algorithm>

#include "core/require.hpp"

namespace utra {
namespace {

constexpr int reconfiguration_grid_frames = 8;

void check_synchronisation(const SynchronisationConfig& config) {
  require(std::min({config.n312, config.n313, config.n315, config.n_insync_ind, config.n_outsync_ind}) >= 1,
          "N312, N313, N315, N_INSYNC_IND and N_OUTSYNC_IND must be 1 or more");
  require(
      std::min({config.preamble_frames, config.tpc_pattern_count, config.t_rlfailure_frames, config.t313_frames}) >= 0,
      "the preamble length, the TPC pattern count, T_RLFAILURE and T313 must not be negative");
}

void check_handover(const HandoverConfig& config) {
  require(config.max_links >= 1 && config.max_links <= max_active_set, "an active set of {} links is outside 1..{}",
          config.max_links, max_active_set);
  require(config.filter_frames >= 1 && config.t312_frames >= 1 && config.t312_frames <= max_t312_frames,
          "the measurement filter must be 1 frame or more, and T312 1..{} frames", max_t312_frames);
  const PowerBalancingConfig balancing = config.balancing.value_or(PowerBalancingConfig{});
  require(balancing.period_frames >= 1 && balancing.slots_per_db >= 1,
          "power balancing needs a period and a step of 1 or more");
}

const LinkConfig& checked_link(const LinkConfig& link) {
  const int offset_chips = link.downlink.frame_offset_chips;
  require(offset_chips >= 0 && offset_chips < chips_per_frame && offset_chips % chips_per_step == 0,
          "the frame offset of {} chips is not a multiple of 256 from 0 to 38144", offset_chips);
  check_synchronisation(link.synchronisation);
  check_handover(link.handover);
  require(!link.ssdt || link.ssdt->coding.fbi_bits == 1 || link.ssdt->coding.fbi_bits == 2, "SSDT has 1 or 2 FBI bits");
  require(!link.downlink.secondary_cpich || (!link.ssdt && !link.downlink.pdsch),
          "SSDT and the PDSCH need the primary CPICH as the phase reference");
  require(!link.downlink.pdsch || !link.downlink.pdsch->power.enhanced || link.ssdt,
          "the PDSCH's power can only follow SSDT if the link has SSDT");
  return link;
}

void change_power_loops(DirectionConfig& config, double& step_db, const LoopChange::PowerLoops& change) {
  OuterLoopConfig& outer = config.outer_loop;
  config.inner_loop = change.inner_loop.value_or(config.inner_loop);
  outer.enabled = change.outer_loop.value_or(outer.enabled);
  outer.sir_target_db = change.sir_target_db.value_or(outer.sir_target_db);
  outer.bler_target = change.bler_target.value_or(outer.bler_target);
  step_db = change.step_db.value_or(step_db);
}

}  // namespace

LinkSchedule::LinkSchedule(const LinkConfig& link)
    : config_(checked_link(link)), mobile_(link.mobile()), gaps_(link.gap_sequences) {
  setups_.emplace_back(link, Reconfiguration{0, link.downlink, link.uplink}, gaps_);
  for (Reconfiguration next : link.reconfigurations) {
    next.frame += floor_mod(-next.frame, reconfiguration_grid_frames);
    require(next.frame >= setups_.back().first_frame, "the reconfigurations of link {} are out of order", link.id);
    setups_.emplace_back(link, next, gaps_);
  }
}

void LinkSchedule::change_loops(const LoopChange& change) {
  const Changed* latest = latest_change_;
  require(latest == nullptr || change.frame >= latest->setup.first_frame, "the changes of link {} are out of order",
          config_.id);
  Reconfiguration next{change.frame, at(change.frame).downlink, at(change.frame).uplink};
  change_power_loops(next.downlink, next.downlink.power_control.step_db, change.downlink);
  change_power_loops(next.uplink, next.uplink.power_control.step_db, change.uplink);
  next.uplink.power_control.algorithm = change.algorithm.value_or(next.uplink.power_control.algorithm);
  next.downlink.diversity = change.diversity.value_or(next.downlink.diversity);
  latest_change_ = &changes_.emplace_back(Changed{{config_, next, gaps_}, latest});
}

std::size_t LinkSchedule::setup_index(std::int64_t frame) const {
  std::size_t index = setups_.size() - 1;
  while (index > 0 && setups_[index].first_frame > frame) {
    --index;
  }
  return index;
}

DpchFrame LinkSchedule::downlink_frame(std::int64_t frame) const {
  const FrameGap gap = gaps_.in_frame(frame, Direction::downlink);
  return {&at(frame).layout_for(gap), gap};
}

UplinkFrame LinkSchedule::uplink_frame(std::int64_t frame) const {
  const FrameGap gap = gaps_.in_frame(frame, Direction::uplink);
  return {compressed_uplink_format(at(frame).uplink_format, gap.slots_sent()), gap};
}

FrameRooms LinkSchedule::rooms(std::int64_t frame, Direction direction) const {
  return rooms_around(gaps_, frame, direction, at(frame).downlink.slot_format);
}

bool LinkSchedule::overlaps_gap(Direction direction, std::int64_t first_step, int steps) const {
  for (std::int64_t slot = floor_div(first_step, steps_per_slot); slot * steps_per_slot < first_step + steps; ++slot) {
    if (gaps(slot).in_gap(direction)) {
      return true;
    }
  }
  return false;
}

double LinkSchedule::pilot_ratio(std::int64_t frame) const {
  return gaps_.sequences().empty()
             ? 1
             : static_cast<double>(uplink_frame(frame).format.pilot_bits) / at(frame).uplink_format.pilot_bits;
}

// Release 13, 5.1.2.2.4.1: the command is the one in the first combining period of each cycle.
bool LinkSchedule::has_fdpch_command(std::int64_t slot_count) const {
  const LinkSetup& setup = at(floor_div(slot_count, slots_per_frame));
  return setup.fractional && !gaps(slot_count).in_gap(Direction::downlink) &&
         floor_mod(setup.fractional->period_of(slot_count), setup.uplink.power_control.slots_per_command()) == 0;
}

int LinkSchedule::frame_bits(std::int64_t frame, Direction direction, int tfci) const {
  const FrameRooms block = rooms(frame, direction);
  return at(frame).plan(direction).frame_bits(tfci, block[floor_mod(frame, std::ssize(block))]);
}

int LinkSchedule::uplink_codes(std::int64_t frame, int tfci) const {
  const FrameRooms block = rooms(frame, Direction::uplink);
  return at(frame).uplink_plan.codes(tfci, block[floor_mod(frame, std::ssize(block))]);
}

GainFactors LinkSchedule::gain_factors(std::int64_t frame, int tfci) const {
  const LinkSetup& setup = at(frame);
  const auto [format, gap] = uplink_frame(frame);
  return gap.compressed() ? compressed_gain_factors(setup.nominal_relations[tfci], setup.uplink_format.pilot_bits,
                                                    format.pilot_bits, gap.slots_sent())
                          : setup.gains[tfci];
}

double LinkSchedule::sir_offset_db(std::int64_t frame, Direction direction) const {
  if (gaps_.sequences().empty() || (direction == Direction::downlink && !has_dch(direction))) {
    return 0;
  }
  const LinkSetup& setup = at(frame);
  return direction == Direction::uplink
             ? uplink_sir_offset_db(gaps_, frame, setup.uplink_format.pilot_bits, uplink_frame(frame).format.pilot_bits)
             : downlink_power_offset_db(gaps_, frame, setup.downlink_tti_frames);
}

int LinkSchedule::min_spreading_factor(Direction direction) const {
  int uplink = 256;
  int downlink = 512;
  for (const LinkSetup& setup : setups_) {
    uplink = std::min(uplink, setup.uplink_plan.min_uplink_spreading_factor());
    downlink = std::min(downlink, setup.downlink_layout.format.spreading_factor);
    for (const auto& compressed : setup.compressed_layouts) {
      downlink = std::min(downlink, compressed.second.format.spreading_factor);
    }
  }
  return direction == Direction::uplink ? uplink : downlink;
}

int LinkSchedule::max_codes(Direction direction) const {
  int codes = 1;
  for (const LinkSetup& setup : setups_) {
    const int dpdchs = setup.uplink_plan.min_uplink_spreading_factor() == 4 ? setup.uplink.max_codes : 1;
    codes = std::max(codes, direction == Direction::uplink ? dpdchs : setup.downlink_layout.codes());
  }
  return codes;
}

int LinkSchedule::max_frame_bits(Direction direction) const {
  int bits = 0;
  for (const LinkSetup& setup : setups_) {
    bits = std::max(bits, setup.plan(direction).max_frame_bits());
  }
  return bits;
}

int LinkSchedule::longest_tti_frames(Direction direction) const {
  int frames = 1;
  for (const LinkSetup& setup : setups_) {
    frames = std::max(frames, has_dch(direction) ? setup.plan(direction).longest_tti_frames() : 1);
  }
  return frames;
}

bool LinkSchedule::uses_alternative_scrambling() const {
  const auto& layouts = setups_.front().compressed_layouts;
  return std::any_of(layouts.begin(), layouts.end(), [](const auto& one) { return one.second.alternative_shift != 0; });
}

int LinkSchedule::feedback_delay_slots(std::int64_t frame, const CellConfig& cell, const Leads& leads) const {
  return adjustment_delay_slots(cell.adjustment_timing.value_or(at(frame).downlink.adjustment_timing)) +
         leads.nodeb_slots;
}

// An uplink slot has ended two downlink slots later, so the standard's delay has room for one slot of lead.
int LinkSchedule::ssdt_delay_slots(const Leads& leads) {
  return std::max(ssdt_update_delay_slots, 2 + leads.nodeb_slots);
}

}  // namespace utra
