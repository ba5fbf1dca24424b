#pragma once

#include <atomic>
#include <optional>

#include "utra/procedures/hspa_parameters.hpp"

namespace utra {

/// What a UE's primary uplink frequency tells its secondary one: whether that is activated, and the DPCCH power with
/// which it starts and resumes (TS 25.214 Release 13, 4.3.2.3 d and 5.1.2.2.1.3). The two may run on different threads.
class SecondaryUplinkPower {
 public:
  explicit SecondaryUplinkPower(const SecondaryUplinkConfig& config) : config_(config) {}

  // The primary frequency calls these two.
  void set_activated(bool on) {
    if (on && !activated_) {
      filtered_dbm_ = primary_dbm_.load();
    }
    activated_ = on;
  }

  /// Only for the slots that have a DPCCH.
  void primary_slot_sent(double dpcch_dbm) {
    primary_dbm_ = dpcch_dbm;
    filtered_dbm_ =
        filtered_dbm_ + config_.after_gap.value_or(PowerAfterGapConfig()).filter_weight * (dpcch_dbm - filtered_dbm_);
  }

  [[nodiscard]] bool activated() const { return activated_; }
  [[nodiscard]] double initial_power_dbm() const { return primary_dbm_ - config_.backoff_db; }

  /// None if the DPCCH resumes at the power that it had.
  [[nodiscard]] std::optional<double> power_after_gap_dbm(int gap_slots) const {
    return config_.after_gap && gap_slots > config_.after_gap->inactivity_slots
               ? std::optional(filtered_dbm_ + config_.after_gap->offset_db)
               : std::nullopt;
  }

 private:
  SecondaryUplinkConfig config_;
  std::atomic<bool> activated_ = false;
  std::atomic<double> primary_dbm_ = 0;
  std::atomic<double> filtered_dbm_ = 0;
};

}  // namespace utra
