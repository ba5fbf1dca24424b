#pragma once

#include "modem/downlink/code_sum.hpp"
#include "modem/pulse_shaper.hpp"
#include "modem/scrambling_sequence.hpp"

namespace utra {

/// Turns the sum of a cell's channels into samples, a step at a time (TS 25.213 5.1).
class DownlinkModulator {
 public:
  /// The sums that it takes must have the same antennas and `scrambling_shifts`.
  DownlinkModulator(int primary_code, int antennas, std::span<const int> scrambling_shifts = {});

  [[nodiscard]] int antennas() const { return static_cast<int>(antennas_.size()); }

  /// Starts a step: spreads all channels in one Hadamard transform, which spoils `sum`, and scrambles them.
  void spread(CodeSum& sum, int step_in_frame);

  /// Adds a step of chips that is neither spread nor scrambled, times (1 + j) / sqrt(2).
  void add_unscrambled(int antenna, float amplitude, const float* chips);

  /// Writes a step of samples for each antenna, or drops them if there is none. It is silence unless spread() has been
  /// called. The step's first chip peaks PulseShaper::delay_samples into them.
  void end_step(std::span<const IqSpan> out);

 private:
  std::vector<ScramblingSequence> scrambling_codes_;
  std::vector<PulseShaper> antennas_;
  bool has_chips_ = false;
};

}  // namespace utra
