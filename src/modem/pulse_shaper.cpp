#include "modem/pulse_shaper.hpp"

#include <array>

#include "dsp/filter_design.hpp"
#include "dsp/kernels.hpp"

namespace utra {
namespace {

constexpr int phases_per_sample = 128;
constexpr int branch_taps = 2 * PulseShaper::half_span_chips + 1;
/// A step and the tails of its pulses, rounded up to whole vectors.
constexpr int branch_outputs = chips_per_step + 32;
constexpr int shaped_samples = branch_outputs * samples_per_chip;

/// The buffer holds this many steps, so that the unsent rest is seldom moved back to its start.
constexpr int buffer_steps = 3;

/// The pulse in the order of kernels::add_upsampled.
using Branches = std::array<float, samples_per_chip * branch_taps>;

const std::vector<Branches>& pulse_bank() {
  static const std::vector<Branches> bank = [] {
    std::vector<Branches> phases(phases_per_sample + 1);
    for (int phase = 0; phase <= phases_per_sample; ++phase) {
      const double delay = static_cast<double>(phase) / phases_per_sample - 0.5;
      const auto pulse = root_raised_cosine(samples_per_chip, PulseShaper::half_span_chips, pulse_roll_off, delay);
      for (std::size_t n = 0; n < pulse.size(); ++n) {
        phases[phase][2 * (branch_taps - 1 - n / 2) + n % 2] = pulse[n];
      }
    }
    return phases;
  }();
  return bank;
}

SampleTime first_sample(double position) {
  return std::llround(position) - PulseShaper::delay_samples;
}

}  // namespace

PulseShaper::PulseShaper()
    : pending_(buffer_steps * samples_per_step + shaped_samples), padded_chips_(leading_zeros + branch_outputs) {
  pulse_bank();
}

bool PulseShaper::needs(double position) const {
  return first_sample(position) < time_ + samples_per_step;
}

void PulseShaper::add_chips(double position) {
  const SampleTime offset = std::clamp<SampleTime>(first_sample(position) - time_, 0, samples_per_step);
  const auto phase = static_cast<int>(std::lround((position - std::round(position) + 0.5) * phases_per_sample));
  const IqSpan out = pending_.subspan(first_pending_ + offset, shaped_samples);
  const ConstIqSpan in = padded_chips_.subspan(leading_zeros - (branch_taps - 1), branch_outputs + branch_taps - 1);
  kernels::add_upsampled({out.i, out.size}, in.i, pulse_bank()[phase]);
  kernels::add_upsampled({out.q, out.size}, in.q, pulse_bank()[phase]);
}

void PulseShaper::take(IqSpan out) {
  copy_samples(out, pending_.subspan(first_pending_, out.size));
  time_ += samples_per_step;
  first_pending_ += samples_per_step;
  if (first_pending_ == buffer_steps * samples_per_step) {
    copy_samples(pending_.span(), pending_.subspan(first_pending_, shaped_samples));
    fill_zero(pending_.subspan(shaped_samples, first_pending_));
    first_pending_ = 0;
  }
}

}  // namespace utra
