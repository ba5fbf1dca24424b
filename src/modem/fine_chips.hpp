#pragma once

#include "dsp/packed_kernels.hpp"
#include "modem/matched_filter.hpp"

namespace utra {

/// The recent output of a matched filter at eight phases of each chip. The fingers of all users pick the nearest,
/// which costs 0.02 dB on average, and none has to interpolate.
class FineChips {
 public:
  static constexpr int history_steps = 16;
  /// It ends this long before the filter's output.
  static constexpr int lag_samples = 4;

  explicit FineChips(const MatchedFilter& filter);

  /// Call after each step of the filter, lost or not.
  void push(const MatchedFilter& filter);

  /// A step of chips, from a time in quarters of a sample.
  [[nodiscard]] const kernels::PackedChip* step_at(std::int64_t quarters) const {
    const auto since_origin = static_cast<std::uint64_t>(quarters - origin_ * kernels::phases_per_sample);
    return &chips_[since_origin % kernels::phases_per_chip * stride +
                   since_origin / kernels::phases_per_chip % ring_chips];
  }

 private:
  static constexpr std::size_t ring_chips = std::size_t{history_steps} * chips_per_step;
  /// The ring's first step is repeated after its last, so that any step is contiguous.
  static constexpr std::size_t stride = ring_chips + chips_per_step;

  kernels::QuarterTaps taps_{};
  SampleTime origin_;
  AlignedVector<kernels::PackedChip> chips_;
};

}  // namespace utra
