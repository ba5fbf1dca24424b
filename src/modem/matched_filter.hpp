#pragma once

#include <array>

#include "dsp/sample_history.hpp"

namespace utra {

/// One antenna's root-raised-cosine filter and the recent past of its output, on the time axis of the input.
/// The power of the output is the power in 3.84 MHz.
class MatchedFilter {
 public:
  /// The path search looks back over a slot, and further when it moves its window.
  static constexpr int rake_history_chips = 2 * chips_per_slot;
  static constexpr int max_view_chips = 6 * chips_per_step;

  /// The first sample that push() takes is at time `start`, an even number.
  explicit MatchedFilter(SampleTime start, int history_chips = rake_history_chips);

  /// Takes a step of samples.
  void push(ConstIqSpan samples);

  /// Notes that a step of samples was lost.
  void push_gap();

  /// The time up to which there is output.
  [[nodiscard]] SampleTime end() const { return phases_[0].end() * samples_per_chip; }

  /// True if the output from `from` to end() is still held and has no gap.
  [[nodiscard]] bool intact_from(SampleTime from) const;

  /// The output at `from` and at each chip after it, up to max_view_chips.
  [[nodiscard]] ConstIqSpan chips(SampleTime from, std::size_t count) const {
    return phases_[floor_mod(from, samples_per_chip)].view(floor_div(from, samples_per_chip), count);
  }

  /// The mean power over about half a slot.
  [[nodiscard]] float power_mw() const { return power_mw_; }

 private:
  int history_chips_;
  std::vector<float> taps_;
  /// Even and odd samples are kept apart throughout, so that a finger reads chips without a stride.
  std::array<IqBuffer, samples_per_chip> input_;
  std::array<SampleHistory, samples_per_chip> phases_;
  SampleTime intact_from_;
  float power_mw_ = 0;
};

}  // namespace utra
