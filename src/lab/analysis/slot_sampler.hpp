#pragma once

#include "lab/analysis/code_domain.hpp"

namespace utra {

/// A measuring receiver: a long matched filter at any timing, and descrambling. It keeps the signal's power.
class SlotSampler {
 public:
  /// How far the filter reaches beyond a slot. Outside the samples it finds silence.
  static constexpr int reach_samples = 80;

  /// `samples` are at 7.68 Msps, and at `frequency_hz` from zero.
  SlotSampler(ConstIqSpan samples, double frequency_hz, const IqBuffer& scrambling);

  /// `position` is where the first chip peaks, in samples, and lies within a slot of the samples.
  [[nodiscard]] Chips slot(double position, int number) const;

  /// The timing within `range` of `position` at which the slot's power is on the fewest codes.
  [[nodiscard]] double sharpest_position(double position, int number, double range) const;

 private:
  [[nodiscard]] IqBuffer descrambled(double position, int number) const;

  std::array<IqBuffer, samples_per_chip> phases_;
  const IqBuffer& scrambling_;
};

}  // namespace utra
