#include "utra/procedures/uplink_power_control.hpp"

#include <algorithm>
#include <utility>

#include "core/require.hpp"
#include "utra/core/units.hpp"

namespace utra {
namespace {

constexpr int set_slots = 5;
constexpr double algorithm_2_step_db = 1;
/// A command of this log-likelihood ratio is wrong less than one time in five.
constexpr SoftBit reliable_command = 1.5F;

class FixedLoad final : public UplinkLoad {
 public:
  explicit FixedLoad(double db) : db_(db) {}
  double total_over_dpcch_db(double /*room_db*/) override { return db_; }

 private:
  double db_;
};

int command_of(SoftBit tpc) {
  return hard_decision(tpc) == 1 ? 1 : -1;
}

}  // namespace

int combine_commands(std::span<const SetCommand> commands) {
  SoftBit sum = 0;
  for (const SetCommand& command : commands) {
    if (command.tpc > reliable_command) {
      return -1;
    }
    sum += command.tpc;
  }
  return command_of(sum);
}

UplinkPowerControl::UplinkPowerControl(const UplinkPowerControlConfig& config) : config_(config) {
  require(config.step_db == 1 || config.step_db == 2, "the uplink step is {} dB; allowed: 1, 2", config.step_db);
  require(config.cycle_slots == 3 || config.cycle_slots == 5, "algorithm 3 has a cycle of 3 or 5 slots");
  require(config.min_power_dbm <= config.max_power_dbm, "the UE's minimum power is above its maximum");
}

void UplinkPowerControl::start(double dpcch_power_dbm) {
  dpcch_power_dbm_ = dpcch_power_dbm;
  total_power_dbm_.reset();
  last_pilot_bits_.reset();
  last_scaled_ = false;
  discard_commands();
}

void UplinkPowerControl::receive_command(int slot, Bit tpc) {
  receive_commands(slot, std::array{SetCommand{0, bit_level(tpc)}});
}

void UplinkPowerControl::receive_commands(int slot, std::span<const SetCommand> commands) {
  if (!commands.empty()) {
    command_received_ = true;
    algorithm_1_sum_ += combine_commands(commands);
    algorithm_2_sum_ += algorithm_2_command(slot, commands);
  }
}

void UplinkPowerControl::discard_commands() {
  command_received_ = false;
  gap_command_ = 0;
  delta_db_ = previous_delta_db_ = 0;
  algorithm_1_sum_ = algorithm_2_sum_ = 0;
  set_sums_ = {};
}

// 5.1.2.2.3: only five equal commands in a set of slots that is aligned to the frame make a TPC_temp.
int UplinkPowerControl::algorithm_2_command(int slot, std::span<const SetCommand> commands) {
  if (slot % set_slots == 0 || slot != last_slot_ + 1) {
    set_sums_ = {};
  }
  last_slot_ = slot;
  int ups = 0;
  bool any_down = false;
  for (const SetCommand& command : commands) {
    const int sum = set_sums_[command.set] += command_of(command.tpc);
    ups += sum == set_slots ? 1 : 0;
    any_down = any_down || sum == -set_slots;
  }
  return any_down ? -1 : 2 * ups > std::ssize(commands) ? 1 : 0;
}

double UplinkPowerControl::step_db() const {
  return config_.algorithm == PowerControlAlgorithm::algorithm_2 ? algorithm_2_step_db : config_.step_db;
}

void UplinkPowerControl::begin_slot(double total_over_dpcch_db, bool in_preamble, const SlotGaps& gaps,
                                    int pilot_bits) {
  FixedLoad load(total_over_dpcch_db);
  begin_slot(load, in_preamble, gaps, pilot_bits);
}

void UplinkPowerControl::begin_slot(UplinkLoad& load, bool in_preamble, const SlotGaps& gaps, int pilot_bits) {
  const std::int64_t after_gap = gaps.slots_after_gap().value_or(-1);
  const bool recovering = after_gap >= 0 && after_gap <= gaps.recovery_slots() && gaps.sequence()->recovery_mode == 1;
  const bool uplink_gap = gaps.in_gap(Direction::uplink);
  // 5.1.2.4 changes the algorithm for the preamble, but not the step size.
  const bool algorithm_1 = config_.algorithm != PowerControlAlgorithm::algorithm_2;
  const int command = algorithm_1 || in_preamble || recovering ? algorithm_1_sum_ : algorithm_2_sum_;
  const bool received = std::exchange(command_received_, false);
  if (!fractional_ || !uplink_gap) {
    algorithm_1_sum_ = algorithm_2_sum_ = 0;
  }
  if (uplink_gap || recovering) {
    set_sums_ = {};
  }
  if (gaps.starts_gap()) {
    gap_command_ = uplink_gap ? command : 0;
  }
  if (uplink_gap) {
    if (gaps.starts_gap() && received) {
      update_delta(command, false);
    }
    return;
  }

  double change_db = (recovering && algorithm_1 ? recovery_step_db(step_db()) : step_db()) * command;
  if (after_gap == 0) {
    change_db =
        gaps.sequence()->initial_power_mode == 0 ? step_db() * (fractional_ ? command : gap_command_) : delta_db_;
  }
  // Delta pilot belongs to compressed mode: a reconfiguration to another slot format keeps the power (4.3.2.3 d).
  if (gaps.near_uplink_gap() && last_pilot_bits_.value_or(pilot_bits) != pilot_bits) {
    change_db += db_from_power(static_cast<double>(*last_pilot_bits_) / pilot_bits);
  }
  last_pilot_bits_ = pilot_bits;
  const double wanted_dbm = dpcch_power_dbm_ + change_db;
  const bool scaled = set_power(wanted_dbm, load.total_over_dpcch_db(config_.max_power_dbm - wanted_dbm));
  load.scaled(dpcch_power_dbm_ - wanted_dbm);
  if (received) {
    update_delta(command, scaled && last_scaled_);
  }
  last_scaled_ = scaled;
  if (after_gap == 0) {
    previous_delta_db_ = 0;
    delta_db_ = gaps.follows(Direction::uplink) ? 0 : delta_db_;
  }
}

void UplinkPowerControl::update_delta(int command, bool scaled) {
  delta_db_ = 0.9375 * previous_delta_db_ - (scaled ? 0 : 0.96875 * command * step_db());
  previous_delta_db_ = delta_db_;
}

// 5.1.2.6: scaling up to the minimum may not exceed the last slot's power, and any scaling carries over.
bool UplinkPowerControl::set_power(double dpcch_power_dbm, double total_over_dpcch_db) {
  const double wanted_dbm = dpcch_power_dbm + total_over_dpcch_db;
  const double floor_dbm = std::min(config_.min_power_dbm, total_power_dbm_.value_or(config_.min_power_dbm));
  const double total_dbm = std::clamp(wanted_dbm, floor_dbm, config_.max_power_dbm);
  total_power_dbm_ = total_dbm;
  dpcch_power_dbm_ = total_dbm - total_over_dpcch_db;
  return std::abs(total_dbm - wanted_dbm) > 1e-9;
}

}  // namespace utra
