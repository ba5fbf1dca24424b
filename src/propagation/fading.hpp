#pragma once

#include <array>
#include <complex>

#include "utra/core/random.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// The largest Doppler shift at that speed.
constexpr double doppler_hz(double speed_kmh, double carrier_hz) {
  return speed_kmh / 3600 / light_speed_km_s * carrier_hz;
}

/// Rayleigh fading of unit mean power with the classical Doppler spectrum, as a sum of rays from all around.
/// It gives one gain per `interval_s`.
class RayleighFading {
 public:
  RayleighFading(double max_doppler_hz, double interval_s, Random random);

  std::complex<float> next();

  /// The rays keep their phases and directions.
  void set_doppler(double max_doppler_hz, double interval_s);

 private:
  /// With fewer, deep fades would be measurably rarer than Rayleigh's law says.
  static constexpr std::size_t rays = 64;
  using Parts = std::array<double, rays>;

  std::complex<double> next_knot();

  // The rays are summed only at knots, as far apart as straight lines between them stay true.
  int intervals_per_knot_ = 1;
  int interval_ = 0;
  std::complex<double> knot_before_;
  std::complex<double> knot_after_;
  Parts real_{};
  Parts imaginary_{};
  Parts turn_real_{};
  Parts turn_imaginary_{};
  Parts doppler_share_{};
};

}  // namespace utra
