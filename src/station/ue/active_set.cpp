#include "station/ue/active_set.hpp"

#include <algorithm>

#include "station/hspa/edch_setup.hpp"
#include "station/hspa/hs_setup.hpp"

namespace utra {

ActiveSet::ActiveSet(std::deque<MonitoredCell>& cells, const LinkSchedule& schedule, const Leads& leads,
                     const UplinkEcho& echo, const Reporter& report)
    : shared_{schedule, leads, echo, SoftFrameSum(schedule.max_frame_bits(Direction::downlink))} {
  for (MonitoredCell& cell : cells) {
    if (schedule.config().may_come_to(cell.config())) {
      links_.emplace_back(cell, shared_, report);
    }
  }
}

RadioLink* ActiveSet::link_to(int cell) {
  const auto found = std::find_if(links_.begin(), links_.end(),
                                  [&](const RadioLink& link) { return link.cell().config().id == cell; });
  return found == links_.end() ? nullptr : &*found;
}

void ActiveSet::add(RadioLink& link, std::int64_t offset, std::int64_t first_frame) {
  const bool first = empty();
  link.start(offset, first_frame);
  if (first) {
    reference_ = &link;
    next_step_ = link.step();
  }
}

void ActiveSet::remove(RadioLink& link) {
  link.stop();
  reference_ = reference_ == &link && !empty() ? &strongest() : reference_;
}

void ActiveSet::clear() {
  shared_.active_cells = 0;
}

const RadioLink& ActiveSet::strongest() const {
  // From the latest estimate: an ID is old by the time that it acts, and a mean over slots would add to that.
  const auto level = [](const RadioLink& link) {
    const ChannelSnapshot channel = link.cell().rake().latest_channel();
    float power_mw = 0;
    for (const ChannelSnapshot::Tap& tap : channel.taps()) {
      power_mw += std::norm(tap.gain[0]) + std::norm(tap.gain[1]);
    }
    return link.active() ? power_mw : -1;
  };
  return *std::max_element(links_.begin(), links_.end(),
                           [&](const RadioLink& a, const RadioLink& b) { return level(a) < level(b); });
}

AntennaGram ActiveSet::channel(std::int64_t slot_count) const {
  AntennaGram sum;
  for (const RadioLink& link : links_) {
    if (link.active() && link.sends_data(slot_count)) {
      sum += link.rake().latest_channel().gram();
    }
  }
  return sum;
}

int ActiveSet::fingers() const {
  int count = 0;
  for (const RadioLink& link : links_) {
    count += link.active() ? link.rake().fingers().count() : 0;
  }
  return count;
}

// The listener may change the set at the end of a frame.
void ActiveSet::pass_steps(Listener& listener) {
  const auto behind = [&](const RadioLink& link) { return link.active() && link.step() <= next_step_; };
  while (!empty() && std::none_of(links_.begin(), links_.end(), behind)) {
    pass_step(FramePosition(next_step_++), listener);
  }
}

void ActiveSet::pass_step(const FramePosition& position, Listener& listener) {
  if (position.step_in_frame == 0) {
    tpc_step_ = shared_.schedule.downlink_frame(position.frame).layout->last_tpc_step();
  }
  if (const std::optional<FdpchLayout>& layout = shared_.schedule.at(position.frame).fractional) {
    if (position.step_in_slot == FdpchLayout::combining_step - 1) {
      combine_commands(FramePosition((position.slot_count - 1) * steps_per_slot), listener);
    } else if (position.step_in_slot == steps_per_slot - 1) {
      combine_fdpch_sir(position, *layout, listener);
    }
  } else if (position.step_in_slot == tpc_step_) {
    combine_commands(position, listener);
  } else if (position.step_in_slot == steps_per_slot - 1) {
    combine_sir(position, listener);
  }
  if (position.step_in_frame == ChannelEstimator::lookahead_steps - 1) {
    if (const std::optional<SoftFrame> frame = shared_.frame.take(position.frame - 1)) {
      listener.frame_received(*frame);
    }
  }
}

// 5.1.2.2.2.2: the links of one set carry the same command. A link that has not been found yet has no say.
void ActiveSet::combine_commands(const FramePosition& position, Listener& listener) {
  const bool any_found = std::any_of(links_.begin(), links_.end(),
                                     [](const RadioLink& link) { return link.active() && link.synchronised(); });
  std::array<SetCommand, max_cells> commands;
  std::size_t count = 0;
  for (const RadioLink& link : links_) {
    const std::optional<SoftBit> tpc = link.active() ? link.slot(position.slot_count).tpc : std::nullopt;
    if (!tpc || (any_found && !link.synchronised())) {
      continue;
    }
    const int set = link.cell().config().nodeb;
    auto* entry = std::find_if(commands.begin(), commands.begin() + count, [&](SetCommand c) { return c.set == set; });
    count += entry == commands.begin() + count ? 1 : 0;
    *entry = {set, entry->tpc + *tpc};
  }
  if (count > 0) {
    listener.commands_received(position, std::span(commands).first(count));
  }
}

// 4.3.1.2 and 5.2.1.2.1, with Release 13's DPCCH2 and E-DCH decoupling. A cell that is not in the active set leaves its
// part to all.
void ActiveSet::combine_fdpch_sir(const FramePosition& position, const FdpchLayout& layout, Listener& listener) {
  const LinkConfig& config = shared_.schedule.config();
  const int hs_cell = serving_hs_cell(config);
  const int edch_cell = serving_edch_cell(config);
  const bool decoupled = config.hsdpa && config.edch && hs_cell != edch_cell;
  const auto among = [&](unsigned cells) { return (cells & shared_.active_cells) != 0 ? cells : ~0U; };
  const unsigned steered = among(decoupled ? 1U << edch_cell : config.dpcch2 ? ~(1U << hs_cell) : ~0U);
  const unsigned judged = among(1U << (decoupled && !config.dpcch2 ? edch_cell : hs_cell));
  const unsigned targeted = config.dpcch2 ? steered : judged;
  std::optional<float> sir;
  float quality_sir = 0;
  SoftBit targeted_tpc = 0;
  for (const RadioLink& link : links_) {
    const unsigned cell = 1U << link.cell().config().id;
    if (const std::optional<float> own = link.slot(position.slot_count).sir; own && link.active()) {
      sir = sir.value_or(0) + ((steered & cell) != 0 ? *own : 0);
      quality_sir += (judged & cell) != 0 ? *own : 0;
      targeted_tpc +=
          (targeted & cell) != 0 ? std::abs(link.slot(layout.period_of(position.slot_count)).tpc.value_or(0)) : 0;
    }
  }
  if (sir) {
    listener.fdpch_command_received(targeted_tpc, *sir);
    listener.sir_measured(position, *sir, quality_sir);
  }
}

void ActiveSet::combine_sir(const FramePosition& position, Listener& listener) {
  // The initial weight can put the UE in a null, which only its own feedback ends. So good pilots count too.
  constexpr float pilot_share = 0.25F;
  std::optional<float> sir;
  float all_sir = 0;
  float all_without_beam = 0;
  for (const RadioLink& link : links_) {
    if (const RadioLink::Slot slot = link.slot(position.slot_count); link.active() && slot.sir) {
      all_sir += *slot.sir;
      all_without_beam += slot.sir_without_beam;
      sir = link.sends_data(position.slot_count) ? sir.value_or(0) + *slot.sir : sir;
    }
  }
  if (sir) {
    listener.sir_measured(position, *sir, std::max(all_sir, pilot_share * all_without_beam));
  }
}

}  // namespace utra
