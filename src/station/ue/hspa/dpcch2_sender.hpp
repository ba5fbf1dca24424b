#pragma once

#include "modem/hspa/fdpch.hpp"
#include "modem/hspa/uplink_codes.hpp"
#include "procedures/hspa/fdpch_quality_loop.hpp"
#include "station/link_receiver.hpp"
#include "station/ue/radio_link.hpp"
#include "utra/framing/pilots.hpp"

namespace utra {

/// The UE's DPCCH2, and its two loops with the serving HS-DSCH cell (TS 25.214 Release 13, 5.1.2.2A, 5.1.2.3A and
/// 5.2.1.2.1).
class Dpcch2Sender {
 public:
  /// The arguments must outlive it. `link` is the one to that cell.
  Dpcch2Sender(const LinkSchedule& schedule, const Dpcch2Config& config, const RadioLink& link, const Leads& leads)
      : schedule_(schedule),
        link_(link),
        initial_offset_db_(config.initial_offset_db),
        layout_(config.slot_format, config.channelisation_code, link.cell().config().transmit_antennas == 2),
        quality_loop_({}, schedule.config().downlink.fractional.value_or(FdpchConfig()).tpc_error_target),
        generator_(
            {schedule.config().downlink.power_control.step_db, layout_.effect_delay_slots() + leads.nodeb_slots}),
        power_control_({.max_power_dbm = schedule.config().uplink.power_control.max_power_dbm,
                        .min_power_dbm = schedule.config().uplink.power_control.min_power_dbm}) {
    power_control_.set_fractional(true);
  }

  void restart() { started_ = false; }

  /// Call for each step of the cell, before and after its rake ends it.
  void despread() {
    if (FramePosition(link_.step()).step_in_slot == layout_.step) {
      demodulator_.despread(link_.rake(), layout_);
    }
  }

  void advance() {
    const FramePosition position(link_.step() - 1);
    if (position.step_in_slot == layout_.step && !link_.rake().step_lost() &&
        !schedule_.gaps(position.slot_count).in_gap(Direction::downlink)) {
      const auto [tpc, sir] = demodulator_.read(link_.rake(), layout_);
      quality_loop_.symbol_received(tpc, sir);
      generator_.measured(position.slot_count, sir);
      power_control_.receive_command(position.slot, hard_decision(tpc));
    }
  }

  /// It is sent while its cell is in the active set.
  void begin_slot(std::int64_t slot_count, double dpcch_dbm) {
    if (!std::exchange(started_, link_.active())) {
      power_control_.start(dpcch_dbm + initial_offset_db_);
    }
    // 5.1.2.2.1.1: after a shut-off, the power resumes where it was.
    if (std::exchange(last_slot_count_, slot_count) != slot_count - 1) {
      power_control_.discard_commands();
    }
    power_control_.begin_slot(0, false, schedule_.gaps(slot_count));
  }
  /// 5.1.2.6: what the power limits do to the other channels, they do to this one.
  void scale(double by_db) { power_control_.scale(by_db); }

  [[nodiscard]] double power_over(double dpcch_dbm) const {
    return started_ ? power_from_db(power_control_.dpcch_power_dbm() - dpcch_dbm) : 0;
  }

  /// It has slot format 1: eight pilots and the TPC field (recalled).
  void add_step(IqSpan chips, const FramePosition& position, float amplitude) {
    if (position.step_in_slot == pilot_bits) {
      tpc_ = generator_.command(position.slot_count, quality_loop_.sir_target_db());
    }
    const Bit bit =
        position.step_in_slot < pilot_bits ? uplink_pilots(pilot_bits, position.slot)[position.step_in_slot] : tpc_;
    code_.add(chips, {&bit, 1}, amplitude);
  }

 private:
  static constexpr int pilot_bits = 8;

  const LinkSchedule& schedule_;
  const RadioLink& link_;
  double initial_offset_db_;
  FdpchLayout layout_;
  FdpchDemodulator demodulator_;
  FdpchQualityLoop quality_loop_;
  TpcGenerator generator_;
  UplinkPowerControl power_control_;
  BranchCode code_{{chips_per_step, dpcch2_code}, true};
  std::int64_t last_slot_count_ = 0;
  Bit tpc_ = 1;
  bool started_ = false;
};

}  // namespace utra
