#pragma once

#include "modem/rake/channel_snapshot.hpp"

namespace utra {

/// Keeps each finger on its path's peak, and learns the drift between the sample clocks that all paths share.
class TimingLoop {
 public:
  explicit TimingLoop(double gain) : gain_(gain) {}

  void restart(double drift_samples_per_slot) {
    drift_samples_per_slot_ = drift_samples_per_slot;
    slots_followed_ = 0;
  }

  /// Moves the fingers by their tracks' slope sums, which cover `steps` steps. The last call was
  /// `slots` slots ago.
  void update(FingerSet& fingers, const ChannelSnapshot& channel, int steps, float confidence, int slots);

  [[nodiscard]] double drift_samples_per_slot() const { return drift_samples_per_slot_; }

 private:
  double gain_;
  double drift_samples_per_slot_ = 0;
  double slots_followed_ = 0;
};

}  // namespace utra
