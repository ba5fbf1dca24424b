#include "propagation/emission.hpp"

#include "dsp/filter_design.hpp"

namespace utra {
namespace {

constexpr int phases = 256;
constexpr int tap_count = 8;
/// A UMTS carrier with its roll-off, and a little carrier offset.
constexpr double bandwidth = 0.62;

const std::vector<std::vector<float>>& interpolators() {
  static const auto bank = [] {
    std::vector<std::vector<float>> taps{{1.0F}};
    for (int phase = 1; phase < phases; ++phase) {
      taps.push_back(interpolator_taps(tap_count, static_cast<double>(phase) / phases, bandwidth));
    }
    return taps;
  }();
  return bank;
}

}  // namespace

Emission::Emission(int antennas, const StationClock& clock, double carrier_hz, std::size_t depth_samples)
    : clock_(clock),
      histories_(antennas, SampleHistory(depth_samples, samples_per_step, 0, samples_per_step + tap_count)),
      carrier_errors_(antennas, Oscillator(sample_rate_hz * clock.rate(), carrier_hz * clock.error_ppm * 1e-6)) {
  interpolators();
}

void Emission::append(std::span<const ConstIqSpan> antennas) {
  for (std::size_t n = 0; n < histories_.size(); ++n) {
    const IqSpan step = histories_[n].append(samples_per_step);
    if (antennas.empty()) {
      fill_zero(step);
      carrier_errors_[n].skip(samples_per_step);
    } else {
      carrier_errors_[n].mix(step, antennas[n]);
    }
  }
}

void Emission::add_to(IqSpan out, int antenna, double middle_air_time, Complex first_gain, Complex end_gain) const {
  const double first = clock_.station_time(middle_air_time) - static_cast<double>(out.size) / 2;
  const std::int64_t fine_time = std::llrint(first * phases);
  const std::vector<float>& taps = interpolators()[floor_mod(fine_time, phases)];
  const SampleTime from = floor_div(fine_time, phases) - static_cast<SampleTime>(taps.size() - 1) / 2;
  const std::size_t count = out.size + taps.size() - 1;
  // Outside the history, the station has not started yet or has stopped.
  if (histories_[antenna].holds(from, count)) {
    kernels::add_path(out, histories_[antenna].view(from, count), taps, first_gain,
                      (end_gain - first_gain) / static_cast<float>(out.size));
  }
}

}  // namespace utra
