#pragma once

#include <array>
#include <span>

#include "utra/core/units.hpp"

namespace utra {

/// One step out of each antenna's slot.
template <typename Span>
class StepOfSlot {
 public:
  StepOfSlot(std::span<const Span> slot, int step) : count_(slot.size()) {
    for (std::size_t n = 0; n < count_; ++n) {
      antennas_[n] = slot[n].subspan(step * samples_per_step, samples_per_step);
    }
  }

  operator std::span<const Span>() const { return {antennas_.data(), count_}; }

 private:
  std::array<Span, max_station_antennas> antennas_;
  std::size_t count_;
};

}  // namespace utra
