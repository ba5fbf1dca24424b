#include "lab/analysis/slot_sampler.hpp"

#include <boost/math/tools/minima.hpp>

#include "dsp/filter_design.hpp"
#include "dsp/oscillator.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {
namespace {

constexpr int sampler_margin_samples = 2 * samples_per_slot + 2 * SlotSampler::reach_samples;

}  // namespace

SlotSampler::SlotSampler(ConstIqSpan samples, double frequency_hz, const IqBuffer& scrambling)
    : scrambling_(scrambling) {
  IqBuffer padded(samples.size + 2 * sampler_margin_samples);
  Oscillator(sample_rate_hz, -frequency_hz).mix(padded.subspan(sampler_margin_samples, samples.size), samples);
  phases_.fill(IqBuffer(padded.size() / 2));
  const IqSpan even = phases_[0].span();
  const IqSpan odd = phases_[1].span();
  kernels::deinterleave({even.i, even.size}, {odd.i, odd.size}, padded.span().i);
  kernels::deinterleave({even.q, even.size}, {odd.q, odd.size}, padded.span().q);
}

IqBuffer SlotSampler::descrambled(double position, int number) const {
  const SampleTime whole = std::llround(position);
  const std::vector<float> pulse = root_raised_cosine(samples_per_chip, reach_samples / samples_per_chip,
                                                      pulse_roll_off, position - static_cast<double>(whole));
  IqBuffer chips(chips_per_slot);
  for (std::size_t phase = 0; phase < samples_per_chip; ++phase) {
    std::vector<float> taps;
    for (std::size_t n = phase; n < pulse.size(); n += samples_per_chip) {
      taps.push_back(pulse[n]);
    }
    const std::size_t first = whole + sampler_margin_samples - reach_samples + phase;
    // The filter and the scrambling code each double the power.
    kernels::add_path(chips.span(), phases_[first % 2].subspan(first / 2, chips.size() + taps.size() - 1), taps, 0.5F,
                      {});
  }
  for (int n = 0; n < chips_per_slot; ++n) {
    chips.set(n, chips[n] * std::conj(scrambling_[number * chips_per_slot + n]));
  }
  return chips;
}

Chips SlotSampler::slot(double position, int number) const {
  const IqBuffer floats = descrambled(position, number);
  Chips chips(chips_per_slot);
  for (int n = 0; n < chips_per_slot; ++n) {
    chips[n] = floats[n];
  }
  return chips;
}

double SlotSampler::sharpest_position(double position, int number, double range) const {
  const auto spread = [&](double shift) {
    IqBuffer chips = descrambled(position + shift, number);
    CodePowers powers{};
    // The first step has the SCH, which is on no code.
    for (int step = 1; step < steps_per_slot; ++step) {
      const IqSpan rows = chips.subspan(step * chips_per_step, chips_per_step);
      kernels::hadamard({rows.i, rows.size});
      kernels::hadamard({rows.q, rows.size});
      for (int row = 0; row < chips_per_step; ++row) {
        powers[row] += std::norm(std::complex<double>(rows[row]));
      }
    }
    double sum = 0;
    for (const double power : powers) {
      sum += std::log(power + 1e-300);
    }
    return sum;
  };
  return position + boost::math::tools::brent_find_minima(spread, -range, range, 12).first;
}

}  // namespace utra
