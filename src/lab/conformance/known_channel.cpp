#include "lab/conformance/known_channel.hpp"

#include "dsp/filter_design.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {
namespace {

constexpr int bins_per_chip_rate = 128;

std::vector<Complex> spectrum_of_path(double delay_chips) {
  std::vector<Complex> spectrum;
  for (int bin = -bins_per_chip_rate; bin < bins_per_chip_rate; ++bin) {
    const double cycles_per_chip = static_cast<double>(bin) / bins_per_chip_rate;
    spectrum.emplace_back(std::polar(std::sqrt(raised_cosine_spectrum(cycles_per_chip, pulse_roll_off)),
                                     -2 * std::numbers::pi * cycles_per_chip * delay_chips));
  }
  return spectrum;
}

}  // namespace

KnownChannel::KnownChannel(const ChannelModel& model, double carrier_hz, int transmit_antennas, double mean_power,
                           Random random)
    : antennas_(transmit_antennas) {
  double total = 0;
  for (const ChannelModel::Path& path : model.paths) {
    total += power_from_db(path.power_db);
  }
  for (const ChannelModel::Path& listed : model.paths) {
    Path& path = paths_.emplace_back();
    path.amplitude = static_cast<float>(std::sqrt(mean_power * power_from_db(listed.power_db) / total));
    path.spectrum = spectrum_of_path(listed.delay_ns * 1e-9 * chip_rate_hz);
    std::fill_n(path.gains.begin(), antennas_, path.amplitude);
    for (int n = 0; model.kind == ChannelModel::Kind::rayleigh && n < antennas_; ++n) {
      path.fading.emplace_back(doppler_hz(model.speed_kmh, carrier_hz), chips_per_step / chip_rate_hz,
                               Random(random.next()));
    }
  }
}

void KnownChannel::next_step() {
  for (Path& path : paths_) {
    for (std::size_t n = 0; n < path.fading.size(); ++n) {
      path.gains[n] = path.amplitude * path.fading[n].next();
    }
  }
}

double KnownChannel::power_of(const Path& path) const {
  return (std::norm(path.gains[0]) + std::norm(path.gains[1])) / static_cast<float>(antennas_);
}

double KnownChannel::power() const {
  double sum = 0;
  for (const Path& path : paths_) {
    sum += power_of(path);
  }
  return sum;
}

AntennaGram KnownChannel::rake_gram(double total_power) const {
  AntennaGram gram;
  for (const Path& path : paths_) {
    const auto weight = static_cast<float>(1 / (total_power - power_of(path)));
    gram += {weight * std::norm(path.gains[0]), weight * std::norm(path.gains[1]),
             weight * std::conj(path.gains[0]) * path.gains[1]};
  }
  return gram;
}

double KnownChannel::equaliser_snr() const {
  std::array<Complex, 2 * bins_per_chip_rate> response{};
  for (const Path& path : paths_) {
    for (std::size_t bin = 0; bin < response.size(); ++bin) {
      response[bin] += path.gains[0] * path.spectrum[bin];
    }
  }
  float squared_error = 0;
  for (int bin = 0; bin < bins_per_chip_rate; ++bin) {
    squared_error += 1 / (1 + std::norm(response[bin]) + std::norm(response[bin + bins_per_chip_rate]));
  }
  return bins_per_chip_rate / squared_error - 1;
}

}  // namespace utra
