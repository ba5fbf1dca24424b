#include "station/controller/mobility.hpp"

#include "station/config_checks.hpp"

namespace utra {
namespace {

/// Time for the UE to get a message although a few blocks are lost.
constexpr int signalling_frames = 24;
/// From one change to the next, so that each message is sent.
constexpr int change_interval_frames = 8;
/// An action that needs a measurement waits so long for one.
constexpr int action_patience_frames = 300;

}  // namespace

Mobility::Mobility(const LinkSchedule& schedule, Legs& legs, const Leads& leads, const Reporter& report)
    : schedule_(schedule),
      legs_(legs),
      report_(report),
      decision_delay_frames_(4 + (leads.nodeb_slots + slots_per_frame - 1) / slots_per_frame),
      policy_(config()) {}

void Mobility::report_received(const MeasurementReport& report, std::int64_t frame) {
  if (frame >= deaf_until_frame_) {
    policy_.add_report(report, frame);
  }
}

void Mobility::end_frame(std::int64_t frame, unsigned sets_in_sync, std::optional<double> power_db) {
  frame_ = frame;
  power_db_ = power_db;
  const std::optional<LinkAction> wish = policy_.decide(legs_, frame);
  if (hard_) {
    watch_hard_handover(*hard_, sets_in_sync);
  } else if (sets_in_sync == 0) {
    // By then the UE has given up too, and looks for its first cell.
    if (frames_out_of_sync_ && ++*frames_out_of_sync_ > schedule_.config().synchronisation.t313_frames) {
      go_back_to_first_cell();
    }
  } else {
    frames_out_of_sync_ = 0;
    if (frame >= quiet_until_frame_ && !follow_timeline() && !adjust_timing() && wish) {
      carry_out(*wish);
    }
  }
}

/// The steps of the network's time at which the cell's open leg has the link's frame 0.
std::int64_t Mobility::network_offset_steps(const CellConfig& cell) const {
  return legs_.latest(cell.id).offset_steps - first_step_of(cell);
}

const CellConfig* Mobility::open_cell(std::optional<int> nodeb) const {
  for (const CellConfig& cell : legs_.cells()) {
    if (legs_.latest(cell.id).open() && cell.nodeb == nodeb.value_or(cell.nodeb)) {
      return &cell;
    }
  }
  return nullptr;
}

bool Mobility::is_free(const CellConfig& cell) const {
  return std::none_of(legs_.cells().begin(), legs_.cells().end(), [&](const CellConfig& other) {
    const std::int64_t end_frame = legs_.latest(other.id).end_frame;
    return other.nodeb == cell.nodeb && end_frame != no_frame && end_frame + Legs::pause_frames > next_frame();
  });
}

// 4.3.2.4 b): the nearest 256 chips are within T0 +- 148. The links of one set keep one timing.
Leg Mobility::measured_leg(const CellConfig& cell, int offset_chips) const {
  const CellConfig* sibling = open_cell(cell.nodeb);
  const std::int64_t same_time =
      network_offset_steps(sibling != nullptr ? *sibling : *open_cell()) + first_step_of(cell);
  const std::int64_t chips = nearest_congruent(same_time * chips_per_step, offset_chips, chips_per_frame);
  const std::int64_t steps = sibling != nullptr ? same_time : floor_div(chips + chips_per_step / 2, chips_per_step);
  return {.first_frame = next_frame(),
          .offset_steps = steps,
          .uplink_offset_chips = static_cast<int>(chips - steps * chips_per_step),
          .initial_power_db = power_db_};
}

bool Mobility::follow_timeline() {
  const std::vector<LinkAction>& actions = schedule_.config().actions;
  for (; next_action_ < actions.size() && actions[next_action_].frame <= next_frame(); ++next_action_) {
    const LinkAction& action = actions[next_action_];
    if (!action.moves_link()) {
      continue;
    }
    const Outcome outcome = carry_out(action);
    if (outcome == Outcome::waiting && frame_ < action.frame + action_patience_frames) {
      return false;
    }
    if (outcome != Outcome::done) {
      report_.event(outcome == Outcome::waiting ? "cell-not-heard" : "action-refused", {"cell", action.cell});
    }
    ++next_action_;
    return true;
  }
  return false;
}

Mobility::Outcome Mobility::carry_out(const LinkAction& action) {
  const CellConfig* cell = find_cell(legs_.cells(), action.cell);
  if (cell == nullptr || legs_.latest(cell->id).open() != (action.kind == LinkAction::Kind::drop_link)) {
    return Outcome::refused;
  }
  if (action.kind == LinkAction::Kind::drop_link) {
    if (legs_.open_count() == 1) {
      return Outcome::refused;
    }
    legs_.end(cell->id, next_frame() + signalling_frames);
    report_.event("link-dropped", {"cell", cell->id});
    announce();
    return Outcome::done;
  }
  if (action.kind == LinkAction::Kind::add_link && legs_.open_count() >= max_active_set) {
    return Outcome::refused;
  }
  const MeasurementReport::Cell* measured = policy_.measurement(cell->id, frame_);
  if (measured == nullptr || !is_free(*cell)) {
    return Outcome::waiting;
  }
  action.kind == LinkAction::Kind::add_link ? add_link(*cell, measured->offset_chips)
                                            : begin_hard_handover(*cell, measured->offset_chips);
  return Outcome::done;
}

void Mobility::add_link(const CellConfig& cell, int offset_chips) {
  const Leg leg = measured_leg(cell, offset_chips);
  legs_.add(cell.id, leg);
  report_.event("link-added", {"cell", cell.id},
                {"frame_offset_chips", floor_mod(leg.offset_steps, steps_per_frame) * chips_per_step});
  announce();
}

void Mobility::begin_hard_handover(const CellConfig& cell, int offset_chips) {
  Leg leg = measured_leg(cell, offset_chips);
  leg.first_frame += signalling_frames;
  if (config().hard_timing != HardHandoverTiming::kept_without_synchronisation) {
    leg.first_set = true;
    leg.initial_power_db.reset();
  }
  int shift_steps = 0;
  if (config().hard_timing == HardHandoverTiming::reinitialised && open_cell(cell.nodeb) == nullptr) {
    // Near the link's first timing, so that handovers do not add up their shifts.
    const CellConfig& first = *find_cell(legs_.cells(), schedule_.config().cell);
    const int wanted = schedule_.frame_offset_steps();
    const std::int64_t steps =
        nearest_congruent(wanted - first_step_of(first) + first_step_of(cell), wanted, steps_per_frame);
    shift_steps = static_cast<int>(steps - leg.offset_steps);
    leg.offset_steps = steps;
    leg.uplink_offset_chips = 0;
  }
  legs_.add(cell.id, leg);
  report_.event("hard-handover", {"cell", cell.id}, {"frame", leg.first_frame},
                {"shift_chips", shift_steps * chips_per_step});
  announce_hard_handover({cell.id, leg.first_frame, shift_steps});
}

void Mobility::announce_hard_handover(const HardHandover& handover) {
  hard_ = handover;
  announce(
      {.links = {{{handover.cell, floor_mod(legs_.latest(handover.cell).offset_steps, steps_per_frame)}}},
       .count = 1,
       .hard = ActiveSetUpdate::HardHandover{floor_mod(handover.activation_frame, cfn_period), handover.shift_steps}});
}

// The old links stay until the new one is in sync, as the UE may have to come back to them.
void Mobility::watch_hard_handover(HardHandover handover, unsigned sets_in_sync) {
  if (frame_ < handover.activation_frame) {
    return;
  }
  const bool succeeded = (sets_in_sync >> find_cell(legs_.cells(), handover.cell)->nodeb & 1U) != 0;
  if (!succeeded && !handover.returning) {
    if (frame_ >= handover.activation_frame + config().t312_frames) {
      // A UE that has the new downlink does not know that its uplink is lost, so it is told to come back.
      legs_.end(handover.cell, next_frame() + signalling_frames);
      report_.event("hard-handover-failed", {"cell", handover.cell});
      announce_hard_handover({open_cell()->id, next_frame() + signalling_frames, -handover.shift_steps, true});
    }
    return;
  }
  if (!handover.returning) {
    for (const CellConfig& cell : legs_.cells()) {
      if (legs_.latest(cell.id).open() && cell.id != handover.cell) {
        legs_.end(cell.id, next_frame());
      }
    }
    report_.event("hard-handover-complete", {"cell", handover.cell});
  }
  hard_.reset();
  policy_.forget();
  deaf_until_frame_ = next_frame() + change_interval_frames;
  announce();
}

// 4.3.4: a set that has drifted out of the valid range starts again 256 chips nearer.
bool Mobility::adjust_timing() {
  for (const CellConfig& cell : legs_.cells()) {
    const MeasurementReport::Cell* measured = policy_.measurement(cell.id, frame_);
    if (open_cell(cell.nodeb) != &cell || measured == nullptr || legs_.sets_at(next_frame()) == 1U << cell.nodeb) {
      continue;
    }
    const int error_chips = measured_leg(cell, measured->offset_chips).uplink_offset_chips;
    if (std::abs(error_chips) <= config().timing_range_chips || !is_free(cell)) {
      continue;
    }
    const auto shift_steps = static_cast<int>(floor_div(error_chips + chips_per_step / 2, chips_per_step));
    for (const CellConfig& sector : legs_.cells()) {
      if (const Leg old = legs_.latest(sector.id); sector.nodeb == cell.nodeb && old.open()) {
        legs_.end(sector.id, next_frame());
        legs_.add(sector.id, {.first_frame = next_frame() + Legs::pause_frames,
                              .offset_steps = old.offset_steps + shift_steps,
                              .uplink_offset_chips = error_chips - shift_steps * chips_per_step,
                              .initial_power_db = power_db_});
      }
    }
    report_.event("timing-adjusted", {"cell", cell.id}, {"shift_chips", shift_steps * chips_per_step});
    announce();
    return true;
  }
  return false;
}

void Mobility::go_back_to_first_cell() {
  frames_out_of_sync_.reset();
  policy_.forget();
  const int first = schedule_.config().cell;
  for (const CellConfig& cell : legs_.cells()) {
    if (legs_.latest(cell.id).open()) {
      legs_.end(cell.id, next_frame());
    }
  }
  legs_.add(first, {.first_frame = next_frame() + Legs::pause_frames,
                    .offset_steps = schedule_.frame_offset_steps(),
                    .first_set = true});
  report_.event("back-to-first-cell", {"cell", first});
  announce();
}

void Mobility::announce() {
  ActiveSetUpdate update;
  for (const CellConfig& cell : legs_.cells()) {
    if (const Leg& leg = legs_.latest(cell.id); leg.open()) {
      update.links[update.count++] = {cell.id, floor_mod(leg.offset_steps, steps_per_frame)};
    }
  }
  announce(update);
}

void Mobility::announce(const ActiveSetUpdate& update) {
  message_ = next_message_;
  next_message_ = update;
  next_message_frame_ = next_frame();
  quiet_until_frame_ = frame_ + change_interval_frames;
}

}  // namespace utra
