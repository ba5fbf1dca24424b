#pragma once

#include <array>
#include <optional>
#include <span>

#include "utra/core/bits.hpp"
#include "utra/procedures/compressed_mode.hpp"

namespace utra {

/// Algorithm 3 is that of Release 13, 5.1.2.2.4: algorithm 1 on one command in each cycle of slots.
enum class PowerControlAlgorithm { algorithm_1, algorithm_2, algorithm_3 };

struct UplinkPowerControlConfig {
  PowerControlAlgorithm algorithm = PowerControlAlgorithm::algorithm_1;
  double step_db = 1;  ///< TPC-StepSize, 1 or 2. Algorithm 2 always steps by 1 dB.
  double max_power_dbm = 24;
  double min_power_dbm = -50;
  int cycle_slots = 3;  ///< Of algorithm 3: 3 or 5.

  [[nodiscard]] int slots_per_command() const {
    return algorithm == PowerControlAlgorithm::algorithm_3 ? cycle_slots : 1;
  }

  /// The mean change of power that one of a run of equal commands causes.
  [[nodiscard]] double db_per_command() const {
    return algorithm == PowerControlAlgorithm::algorithm_2 ? 0.2 : step_db;
  }
};

inline constexpr int max_radio_link_sets = 16;

/// The command of one radio link set: the sum of its links' log-likelihood ratios (TS 25.214 5.1.2.2.2.2).
struct SetCommand {
  int set = 0;  ///< 0..15
  SoftBit tpc = 0;
};

/// The function gamma of 5.1.2.2.2.3: -1 if any set reliably says so, and otherwise the likelier of 1 and -1.
int combine_commands(std::span<const SetCommand> commands);

/// Channels that give way at the power limit before all are scaled (5.1.2.6).
class UplinkLoad {
 public:
  virtual ~UplinkLoad() = default;
  /// `room_db` is the maximum power over the DPCCH's.
  virtual double total_over_dpcch_db(double room_db) = 0;
  /// Tells of the scaling of all channels that followed.
  virtual void scaled(double /*by_db*/) {}
};

/// The UE's transmit power: TS 25.214 5.1.2.2, 5.1.2.3, 5.1.2.4 and 5.1.2.6.
class UplinkPowerControl {
 public:
  explicit UplinkPowerControl(const UplinkPowerControlConfig& config);

  /// Keeps the power (4.3.2.3 d). A UplinkPowerControl must have accepted `config`.
  void reconfigure(const UplinkPowerControlConfig& config) { config_ = config; }

  /// Sets the DPCCH power of the first slot and forgets all commands.
  void start(double dpcch_power_dbm);

  /// Takes the TPC bit of downlink slot 0..14, or its commands from each radio link set.
  void receive_command(int slot, Bit tpc);
  void receive_commands(int slot, std::span<const SetCommand> commands);
  void discard_commands();
  /// With an F-DPCH, commands that a gap holds up are applied after it (5.1.2.3).
  void set_fractional(bool fractional) { fractional_ = fractional; }
  /// Follows the scaling that another loop of the same UE has met (5.1.2.6).
  void scale(double by_db) { dpcch_power_dbm_ += by_db; }

  /// Applies the commands since the last slot, then the limits. `total_over_dpcch_db` follows from the gain factors.
  /// In the power control preamble, algorithm 1 applies. In compressed mode, call it for the slots of a gap too.
  void begin_slot(double total_over_dpcch_db, bool in_preamble = false, const SlotGaps& gaps = {}, int pilot_bits = 1);
  void begin_slot(UplinkLoad& load, bool in_preamble, const SlotGaps& gaps, int pilot_bits);

  [[nodiscard]] double dpcch_power_dbm() const { return dpcch_power_dbm_; }
  [[nodiscard]] double total_power_dbm() const { return total_power_dbm_.value_or(dpcch_power_dbm_); }

 private:
  int algorithm_2_command(int slot, std::span<const SetCommand> commands);
  [[nodiscard]] double step_db() const;
  void update_delta(int command, bool scaled);
  /// True if a limit scaled the power.
  bool set_power(double dpcch_power_dbm, double total_over_dpcch_db);

  UplinkPowerControlConfig config_;
  double dpcch_power_dbm_ = 0;
  std::optional<double> total_power_dbm_;
  bool command_received_ = false;
  int algorithm_1_sum_ = 0;
  int algorithm_2_sum_ = 0;
  std::array<int, max_radio_link_sets> set_sums_{};
  int last_slot_ = -1;

  // 5.1.2.3
  std::optional<int> last_pilot_bits_;
  bool last_scaled_ = false;
  int gap_command_ = 0;
  double delta_db_ = 0;
  double previous_delta_db_ = 0;
  bool fractional_ = false;
};

}  // namespace utra
