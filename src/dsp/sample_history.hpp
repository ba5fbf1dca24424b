#pragma once

#include <cassert>
#include <limits>

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// The recent past of a stream, addressed by time. All before the first sample is silence.
/// It is a ring whose laps overlap by the longest view, so that each view is contiguous and little is copied.
class SampleHistory {
 public:
  /// Keeps at least `depth` samples before the latest append, which is of `max_append` samples at most.
  SampleHistory(std::size_t depth, std::size_t max_append, SampleTime start = 0,
                std::size_t max_view = std::numeric_limits<std::size_t>::max())
      : depth_(whole_vectors(depth)),
        overlap_(whole_vectors(std::min(depth, max_view))),
        storage_(depth_ + overlap_ + 2 * max_append),
        first_(start - static_cast<SampleTime>(depth_)),
        first_of_last_lap_(first_),
        end_(start) {}

  /// The time after the last sample.
  [[nodiscard]] SampleTime end() const { return end_; }

  [[nodiscard]] bool holds(SampleTime from, std::size_t count) const {
    return from >= end_ - static_cast<SampleTime>(depth_) && from + static_cast<SampleTime>(count) <= end_;
  }

  /// Room for the next `count` samples, which the caller fills.
  IqSpan append(std::size_t count) {
    auto used = static_cast<std::size_t>(end_ - first_);
    if (used + count > storage_.size()) {
      copy_samples(storage_.span(), storage_.subspan(used - overlap_, overlap_));
      first_of_last_lap_ = first_;
      first_ = end_ - static_cast<SampleTime>(overlap_);
      used = overlap_;
    }
    end_ += static_cast<SampleTime>(count);
    return storage_.subspan(used, count);
  }

  [[nodiscard]] ConstIqSpan view(SampleTime from, std::size_t count) const {
    assert(from + static_cast<SampleTime>(count) <= end_);
    assert(from >= first_ || (count <= overlap_ && from - first_of_last_lap_ >= end_ - first_));
    return storage_.subspan(static_cast<std::size_t>(from - (from >= first_ ? first_ : first_of_last_lap_)), count);
  }

 private:
  static std::size_t whole_vectors(std::size_t samples) { return (samples + 15) / 16 * 16; }

  std::size_t depth_;
  std::size_t overlap_;
  IqBuffer storage_;
  SampleTime first_;
  SampleTime first_of_last_lap_;
  SampleTime end_;
};

}  // namespace utra
