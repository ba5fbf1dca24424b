#pragma once

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// TS 25.101 6.8.1 and TS 25.104 6.8.1 (recalled).
inline constexpr double pulse_roll_off = 0.22;

/// Turns one antenna's chips into samples, a step at a time. Each step has its own timing, finer than a sample.
class PulseShaper {
 public:
  static constexpr int half_span_chips = 12;
  /// A chip's pulse starts this long before its peak.
  static constexpr int delay_samples = half_span_chips * samples_per_chip;

  PulseShaper();

  /// The time of the next sample to be taken.
  [[nodiscard]] SampleTime time() const { return time_; }

  /// True if a step whose first chip peaks at `position` reaches into the next step of samples.
  [[nodiscard]] bool needs(double position) const;

  /// Adds a step of chips for which needs(position) has just become true. Chips of power 2P give samples of power P.
  void add(ConstIqSpan chips, double position) {
    copy_samples(this->chips(), chips);
    add_chips(position);
  }

  /// The same in two parts, for a caller that writes the chips in place.
  [[nodiscard]] IqSpan chips() { return padded_chips_.subspan(leading_zeros, chips_per_step); }
  void add_chips(double position);

  /// Hands over the next step of samples, or drops it if `out` is empty.
  void take(IqSpan out);

 private:
  /// For the pulses' leading tails, rounded up to whole vectors.
  static constexpr int leading_zeros = 32;

  SampleTime time_ = 0;
  IqBuffer pending_;
  int first_pending_ = 0;
  IqBuffer padded_chips_;
};

}  // namespace utra
