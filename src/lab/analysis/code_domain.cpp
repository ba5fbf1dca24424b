#include "lab/analysis/code_domain.hpp"

#include <numeric>

#include "dsp/filter_design.hpp"
#include "dsp/spectrum.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {
namespace {

void append_code_powers(std::vector<double>& powers, const Chips& symbols, int codes) {
  if (codes == 1) {
    powers.push_back(mean_power(symbols));
    return;
  }
  for (const Chips& child : symbols_of_children(symbols)) {
    append_code_powers(powers, child, codes / 2);
  }
}

}  // namespace

Chips symbols_on(std::span<const std::complex<double>> chips, OvsfCode code) {
  const std::vector<float> signs = ovsf_chips(code);
  Chips symbols(chips.size() / signs.size());
  for (std::size_t symbol = 0; symbol < symbols.size(); ++symbol) {
    for (std::size_t n = 0; n < signs.size(); ++n) {
      symbols[symbol] += chips[symbol * signs.size() + n] * double{signs[n]};
    }
    symbols[symbol] /= code.spreading_factor;
  }
  return symbols;
}

std::vector<double> powers_by_code(std::span<const std::complex<double>> chips, int spreading_factor) {
  std::vector<double> powers;
  append_code_powers(powers, Chips(chips.begin(), chips.end()), spreading_factor);
  return powers;
}

double mean_power(std::span<const std::complex<double>> values) {
  return std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                               [](auto value) { return std::norm(value); }) /
         static_cast<double>(values.size());
}

double leave_error(Chips& chips, const Chips& ideal) {
  double fitted_power = 0;
  for (const bool slope : {false, true}) {
    const auto basis = [&](int n) { return ideal[n] * (slope ? n - (chips_per_slot - 1) / 2.0 : 1.0); };
    std::complex<double> correlation;
    double energy = 0;
    for (int n = 0; n < chips_per_slot; ++n) {
      correlation += chips[n] * std::conj(basis(n));
      energy += std::norm(basis(n));
    }
    for (int n = 0; n < chips_per_slot; ++n) {
      chips[n] -= correlation / energy * basis(n);
    }
    fitted_power += std::norm(correlation) / energy / chips_per_slot;
  }
  return fitted_power;
}

double filtered_power(std::span<const double> spectrum, double rate_hz, double centre_hz) {
  double power = 0;
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
    const double hz = bin_frequency_hz(bin, spectrum.size(), rate_hz) - centre_hz;
    power += spectrum[bin] * raised_cosine_spectrum(hz / chip_rate_hz, pulse_roll_off);
  }
  return power;
}

}  // namespace utra
