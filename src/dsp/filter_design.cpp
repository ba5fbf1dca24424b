#include "dsp/filter_design.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
// liquid.h needs <complex> first.
#include <liquid/liquid.h>

namespace utra {
namespace {

constexpr double pi = std::numbers::pi;

double sinc(double x) {
  return std::abs(x) < 1e-9 ? 1.0 : std::sin(pi * x) / (pi * x);
}

/// In double precision: liquid's single-precision design loses its accuracy beside the pulse's singular points.
double root_raised_cosine_at(double t, double roll_off) {
  const double denominator = pi * t * (1 - std::pow(4 * roll_off * t, 2));
  if (std::abs(denominator) < 1e-7) {
    return root_raised_cosine_at(t + 1e-6, roll_off);
  }
  return (std::sin(pi * t * (1 - roll_off)) + 4 * roll_off * t * std::cos(pi * t * (1 + roll_off))) / denominator;
}

}  // namespace

std::vector<float> root_raised_cosine(int samples_per_symbol, int half_span, double roll_off, double delay_samples) {
  const int centre = samples_per_symbol * half_span;
  std::vector<float> taps(2 * centre + 1);
  for (int n = 0; n <= 2 * centre; ++n) {
    taps[n] = static_cast<float>(root_raised_cosine_at((n - centre - delay_samples) / samples_per_symbol, roll_off));
  }
  const float norm = std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0F));
  for (float& tap : taps) {
    tap /= norm;
  }
  return taps;
}

double raised_cosine(double time_symbols, double roll_off) {
  const double x = roll_off * time_symbols;
  return sinc(time_symbols) * pi / 4 * (sinc(x + 0.5) + sinc(x - 0.5));
}

double raised_cosine_spectrum(double cycles_per_symbol, double roll_off) {
  const double into_roll_off = std::clamp((std::abs(cycles_per_symbol) - 0.5) / roll_off + 0.5, 0.0, 1.0);
  return (1 + std::cos(std::numbers::pi * into_roll_off)) / 2;
}

std::vector<float> interpolator_taps(int count, double fraction, double bandwidth) {
  const int before = count / 2 - 1;
  std::vector<double> autocorrelation(count * count);
  std::vector<double> wanted(count);
  for (int row = 0; row < count; ++row) {
    wanted[row] = sinc(bandwidth * (row - before - fraction));
    for (int column = 0; column < count; ++column) {
      autocorrelation[row * count + column] = sinc(bandwidth * (row - column));
    }
  }
  std::vector<double> taps(count);
  matrix_linsolve(autocorrelation.data(), count, wanted.data(), taps.data(), nullptr);
  return {taps.begin(), taps.end()};
}

}  // namespace utra
