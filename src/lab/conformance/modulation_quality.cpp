#include "lab/conformance/modulation_quality.hpp"

#include <boost/math/tools/minima.hpp>
#include <numbers>

#include "dsp/filter_design.hpp"
#include "dsp/resampler.hpp"
#include "dsp/spectrum.hpp"
#include "lab/analysis/code_domain.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {
namespace {

/// Far longer than the transmitter's filter, so that its truncation is what is measured.
constexpr int measuring_half_span_chips = 40;

Chips filtered_chips(ConstIqSpan samples, double position) {
  const SampleTime whole = std::llround(position);
  const std::vector<float> pulse = root_raised_cosine(samples_per_chip, measuring_half_span_chips, pulse_roll_off,
                                                      position - static_cast<double>(whole));
  Chips chips(chips_per_slot);
  for (int chip = 0; chip < chips_per_slot; ++chip) {
    const SampleTime first = whole + samples_per_chip * (chip - measuring_half_span_chips);
    for (std::size_t n = 0; n < pulse.size(); ++n) {
      chips[chip] += std::complex<double>(pulse[n] * samples[first + n]);
    }
  }
  return chips;
}

std::complex<double> symbol_at(const Chips& chips, ConstIqSpan scrambling, std::span<const float> code, int first) {
  std::complex<double> sum;
  for (std::size_t n = 0; n < code.size(); ++n) {
    sum += chips[first + n] * std::complex<double>(code[n] * std::conj(scrambling[first + n]));
  }
  return sum / (2.0 * static_cast<double>(code.size()));
}

/// The ideal chips, with the data that was received. `turn` takes the carrier's phase out.
Chips ideal_chips(const Chips& received, const SlotReference& reference, std::complex<double> turn) {
  Chips ideal(chips_per_slot);
  std::copy(reference.sch.begin(), reference.sch.end(), ideal.begin());
  const auto add = [&](const ActiveCode& active, int first_chip) {
    const std::vector<float> code = ovsf_chips(active.code);
    for (int first = first_chip; first < chips_per_slot; first += active.code.spreading_factor) {
      const std::complex<double> symbol = turn * symbol_at(received, reference.scrambling, code, first);
      const Complex decided(std::copysign(active.level.real(), symbol.real()),
                            std::copysign(active.level.imag(), symbol.imag()));
      for (std::size_t n = 0; n < code.size(); ++n) {
        ideal[first + n] += std::complex<double>(decided * code[n] * reference.scrambling[first + n]);
      }
    }
  };
  std::for_each(reference.codes.begin(), reference.codes.end(), [&](const ActiveCode& code) { add(code, 0); });
  std::for_each(reference.codes_after_sch.begin(), reference.codes_after_sch.end(),
                [&](const ActiveCode& code) { add(code, chips_per_step); });
  return ideal;
}

}  // namespace

ModulationError measure_slot(ConstIqSpan samples, double position, const SlotReference& reference,
                             int spreading_factor) {
  // The first code's first symbol gives the carrier's phase, up to a sign that the decisions absorb.
  const Chips rough = filtered_chips(samples, position);
  const ActiveCode& pilot = reference.codes.front();
  const auto turn = std::complex<double>(pilot.level) /
                    symbol_at(rough, reference.scrambling, ovsf_chips(pilot.code), chips_per_step);
  const Chips ideal = ideal_chips(rough, reference, turn);

  Chips error;
  double power = 0;
  const auto error_share = [&](double shift) {
    error = filtered_chips(samples, position + shift);
    power = leave_error(error, ideal);
    return mean_power(error) / power;
  };
  const double share = error_share(boost::math::tools::brent_find_minima(error_share, -1.0, 1.0, 14).first);

  for (int n = 0; n < chips_per_slot; ++n) {
    error[n] *= std::complex<double>(std::conj(reference.scrambling[n])) / std::numbers::sqrt2;
  }
  return {db_from_power(share), db_from_power(std::ranges::max(powers_by_code(error, spreading_factor)) / power)};
}

double adjacent_leakage_ratio_db(ConstIqSpan samples, double offset_hz) {
  constexpr double rate_hz = 4 * sample_rate_hz;
  constexpr int size = 4096;
  Resampler resampler(sample_rate_hz, rate_hz, sample_rate_hz / 2);
  IqBuffer wide(resampler.max_output(samples.size));
  const std::size_t count = resampler.process(wide.span(), samples);
  const std::vector<double> spectrum = power_spectrum(wide.subspan(size, count - size), size, count);
  const auto power_at = [&](double hz) { return filtered_power(spectrum, rate_hz, hz); };
  return db_from_power(power_at(0) / std::max(power_at(-offset_hz), power_at(offset_hz)));
}

}  // namespace utra
