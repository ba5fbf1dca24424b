#include "modem/fine_chips.hpp"

#include "dsp/filter_design.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {

FineChips::FineChips(const MatchedFilter& filter)
    : origin_(filter.end() - lag_samples), chips_(kernels::phases_per_chip * stride) {
  constexpr double bandwidth = (1 + pulse_roll_off) / samples_per_chip;
  std::ranges::copy(interpolator_taps(std::ssize(taps_.quarter), 0.25, bandwidth), taps_.quarter.begin());
  std::ranges::copy(interpolator_taps(std::ssize(taps_.half), 0.5, bandwidth), taps_.half.begin());
}

void FineChips::push(const MatchedFilter& filter) {
  const SampleTime first = filter.end() - lag_samples - samples_per_step;
  const std::size_t place = (first - origin_) / samples_per_chip % ring_chips;
  kernels::interpolate_packed(&chips_[place], stride, filter.chips(first - 2, chips_per_step + 3),
                              filter.chips(first - 1, chips_per_step + 3), taps_);
  for (std::size_t row = 0; place == 0 && row < chips_.size(); row += stride) {
    std::copy_n(&chips_[row], chips_per_step, &chips_[row + ring_chips]);
  }
}

}  // namespace utra
