#include "dsp/spectrum.hpp"

#include <numbers>

#include "dsp/fft.hpp"

namespace utra {

std::vector<double> power_spectrum(ConstIqSpan samples, std::size_t bins, std::size_t max_blocks) {
  std::vector<double> powers(bins);
  if (samples.size < bins) {
    return powers;
  }
  // The fourth power of a sine leaks far less than the 70 dB that a spectrum has to show.
  std::vector<float> window(bins);
  double window_energy = 0;
  for (std::size_t n = 0; n < bins; ++n) {
    window[n] = static_cast<float>(std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / bins), 4));
    window_energy += window[n] * window[n];
  }
  const std::size_t stride = std::max(bins / 2, (samples.size - bins) / max_blocks + 1);
  const std::size_t blocks = (samples.size - bins) / stride + 1;
  const double scale = 1 / (window_energy * static_cast<double>(bins * blocks));
  const Fft fft(bins);
  AlignedVector<Complex> windowed(bins);
  AlignedVector<Complex> spectrum(bins);
  for (std::size_t block = 0; block < blocks; ++block) {
    for (std::size_t n = 0; n < bins; ++n) {
      windowed[n] = window[n] * samples[block * stride + n];
    }
    fft.forward(spectrum, windowed);
    for (std::size_t n = 0; n < bins; ++n) {
      powers[(n + bins / 2) % bins] += scale * std::norm(std::complex<double>(spectrum[n]));
    }
  }
  return powers;
}

}  // namespace utra
