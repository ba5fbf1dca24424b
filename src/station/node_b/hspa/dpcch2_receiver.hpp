#pragma once

#include "modem/hspa/fdpch.hpp"
#include "procedures/tpc_generator.hpp"
#include "station/node_b/hspa/hs_sender.hpp"
#include "station/node_b/user_downlink.hpp"
#include "station/node_b/user_uplink.hpp"

namespace utra {

/// The DPCCH2 at the serving HS-DSCH cell: a rake of its own, which also carries the HS-DPCCH, and the F-DPCH that
/// steers it (TS 25.214 Release 13, 5.1.2.2A and 5.2.1.2.2).
class Dpcch2Receiver final : private UserUplink::Listener {
 public:
  /// The arguments must outlive it.
  Dpcch2Receiver(const LinkSchedule& schedule, const Dpcch2Config& config, std::deque<Sector>& sectors,
                 const CellConfig& cell, const Leads& leads, const Stagger& stagger, HsSender& sender,
                 UserDownlink& downlink)
      : schedule_(schedule),
        cell_(cell),
        sir_target_db_(config.sir_target_db),
        sender_(sender),
        downlink_(downlink),
        uplink_(schedule, sectors, stagger, true),
        layout_(config.slot_format, config.channelisation_code, cell.transmit_antennas == 2),
        generator_({.effect_delay_slots = leads.ue_slots + layout_.command_delay_slots()}),
        power_control_(schedule.config().downlink.power_control) {}

  void start(const Sector& sector, const Leg& leg) {
    uplink_.start(sector, leg);
    power_control_.restart();
    mean_sir_ = 0;
  }

  void receive(int steps_ago) { uplink_.receive(steps_ago, *this); }

  [[nodiscard]] bool heard() const { return mean_sir_ > least_heard_sir; }

  void add_step(CodeSum& sum, const FramePosition& position) {
    const bool fractional = schedule_.config().downlink.fractional.has_value();
    if (position.step_in_slot == FdpchLayout::power_step) {
      power_dbm_ = cell_.cpich_power_dbm() + (fractional ? downlink_.power_db() : power_control_.power_db());
    }
    if (position.step_in_slot == layout_.step && !schedule_.gaps(position.slot_count).in_gap(Direction::downlink)) {
      layout_.add_symbol(
          sum,
          heard() ? generator_.command(position.slot_count, sir_target_db_)
                  : initial_tpc_command(schedule_.config().synchronisation.tpc_pattern_count, position.slot_count),
          power_dbm_.value_or(cell_.cpich_power_dbm() + power_control_.power_db()));
    }
  }

 private:
  static constexpr float least_heard_sir = 0.5F;
  static constexpr float sir_memory_slots = 30;

  void pilots_ended(const FramePosition& position, const UserUplink::Slot& slot) override {
    if (slot.sir) {
      generator_.measured(position.slot_count, *slot.sir);
      mean_sir_ += (*slot.sir - mean_sir_) / sir_memory_slots;
    }
    if (heard()) {
      uplink_.set_acquired();
    }
  }

  // Both F-DPCHs of this cell have the same power. A DPCH stays with the DPCCH's commands.
  void slot_ended(const FramePosition& position, const UserUplink::Slot& slot) override {
    if (slot.tpc && heard()) {
      schedule_.config().downlink.fractional ? downlink_.tpc_received(position, *slot.tpc)
                                             : power_control_.receive_command(position.slot, *slot.tpc);
    }
  }

  void fbi_ended(const FramePosition& /*position*/, const UserUplink::Slot& /*slot*/) override {}
  void frame_received(const SoftFrame& /*frame*/) override {}
  void chips_combined(std::int64_t step, const CombinedStep& chips) override { sender_.feedback_received(step, chips); }

  const LinkSchedule& schedule_;
  const CellConfig& cell_;
  double sir_target_db_;
  HsSender& sender_;
  UserDownlink& downlink_;
  UserUplink uplink_;
  FdpchLayout layout_;
  TpcGenerator generator_;
  DownlinkPowerControl power_control_;
  std::optional<double> power_dbm_;
  float mean_sir_ = 0;
};

}  // namespace utra
