#include "propagation/fading.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace utra {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double knot_spacing_rad = 0.05;

}  // namespace

RayleighFading::RayleighFading(double max_doppler_hz, double interval_s, Random random) {
  for (std::size_t ray = 0; ray < rays; ++ray) {
    // One ray from each sector keeps the spectrum true; its place in the sector keeps two processes apart.
    doppler_share_[ray] = std::cos(pi * (static_cast<double>(ray) + random.uniform()) / rays);
    const auto start = std::polar(1 / std::sqrt(double{rays}), 2 * pi * random.uniform());
    real_[ray] = start.real();
    imaginary_[ray] = start.imag();
  }
  set_doppler(max_doppler_hz, interval_s);
  knot_after_ = next_knot();
}

void RayleighFading::set_doppler(double max_doppler_hz, double interval_s) {
  const double rad_per_interval = 2 * pi * max_doppler_hz * interval_s;
  intervals_per_knot_ = static_cast<int>(std::max(knot_spacing_rad / std::max(rad_per_interval, 1e-4), 1.0));
  interval_ = 0;
  for (std::size_t ray = 0; ray < rays; ++ray) {
    const auto turn = std::polar(1.0, rad_per_interval * intervals_per_knot_ * doppler_share_[ray]);
    turn_real_[ray] = turn.real();
    turn_imaginary_[ray] = turn.imag();
  }
}

std::complex<double> RayleighFading::next_knot() {
  for (std::size_t ray = 0; ray < rays; ++ray) {
    const double real = real_[ray] * turn_real_[ray] - imaginary_[ray] * turn_imaginary_[ray];
    imaginary_[ray] = real_[ray] * turn_imaginary_[ray] + imaginary_[ray] * turn_real_[ray];
    real_[ray] = real;
  }
  return {std::reduce(real_.begin(), real_.end()), std::reduce(imaginary_.begin(), imaginary_.end())};
}

std::complex<float> RayleighFading::next() {
  if (interval_ == 0) {
    knot_before_ = knot_after_;
    knot_after_ = next_knot();
  }
  const double fraction = static_cast<double>(interval_) / intervals_per_knot_;
  interval_ = (interval_ + 1) % intervals_per_knot_;
  return std::complex<float>(knot_before_ + fraction * (knot_after_ - knot_before_));
}

}  // namespace utra
