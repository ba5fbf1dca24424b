#pragma once

#include <vector>

#include "utra/core/samples.hpp"

namespace utra {

/// The power in each of `bins` bins, from minus half the rate up; together they are the signal's mean power.
/// It averages up to `max_blocks` windowed blocks from all over `samples`, and is all zeros if there is none.
std::vector<double> power_spectrum(ConstIqSpan samples, std::size_t bins, std::size_t max_blocks);

/// Of a bin of such a spectrum.
inline double bin_frequency_hz(std::size_t bin, std::size_t bins, double rate_hz) {
  return (static_cast<double>(bin) / static_cast<double>(bins) - 0.5) * rate_hz;
}

}  // namespace utra
