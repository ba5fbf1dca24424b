#include "modem/downlink/chip_equaliser.hpp"

#include "dsp/filter_design.hpp"
#include "modem/pulse_shaper.hpp"
#include "modem/symbols.hpp"

namespace utra {
namespace {

constexpr int block_steps = 2;
/// The equaliser reaches this far to each side: three times the longest delay spread of the test channels.
constexpr int guard_chips = 256;
constexpr int block_window_chips = block_steps * chips_per_step + 2 * guard_chips;
/// The bins that hold the carrier with its roll-off, from the lowest frequency up. Those beyond the first
/// `block_window_chips` fold onto the first.
constexpr int band_bins = 1280;

constexpr int load_memory_blocks = 2048;
constexpr int noise_memory_blocks = 256;
/// Keeps the paths of fingers that lie close together from growing large and opposite.
constexpr float path_loading = 0.02F;
constexpr int separation_rounds = 12;

AntennaGram inverse_of(const AntennaGram& m) {
  const float scale = 1 / (m.g11 * m.g22 - std::norm(m.g12));
  return {scale * m.g22, scale * m.g11, -scale * m.g12};
}

std::array<Complex, 2> product(const AntennaGram& m, Complex first, Complex second) {
  return {m.g11 * first + m.g12 * second, std::conj(m.g12) * first + m.g22 * second};
}

float power_of(const std::array<Complex, max_antennas>& gains) {
  return std::norm(gains[0]) + std::norm(gains[1]);
}

}  // namespace

ChipEqualiser::ChipEqualiser(const CpichTracker& tracker)
    : tracker_(tracker),
      scrambling_code_(tracker.rake().scrambling_code()),
      sample_fft_(samples_per_chip * block_window_chips),
      chip_fft_(block_window_chips),
      samples_(sample_fft_.size()),
      sample_spectrum_(sample_fft_.size()),
      ones_(band_bins),
      phasors_(band_bins) {
  paths_.reserve(max_fingers);
  for (int bin = 0; bin < band_bins; ++bin) {
    const double cycles_per_chip = (bin - band_bins / 2.0) / block_window_chips;
    pulse_spectrum_.push_back(static_cast<float>(raised_cosine_spectrum(cycles_per_chip, pulse_roll_off)));
    ones_.set(bin, 1);
  }
  responses_.fill(IqBuffer(band_bins));
  spectra_.fill(AlignedVector<Complex>(block_window_chips));
  block_ = spectra_;
}

void ChipEqualiser::restart() {
  notes_ = {};
  blocks_ = 0;
}

void ChipEqualiser::note_step() {
  const Rake& rake = tracker_.rake();
  notes_[floor_mod(rake.step(), kept_steps)] = {rake.step_lost() ? Complex() : rake.correction(),
                                                rake.position_samples(), rake.received_power_mw()};
  if (floor_mod(rake.step(), steps_per_slot) == 0) {
    sch_[floor_mod(rake.step() / steps_per_slot, kept_slots)] = tracker_.sch();
  }
}

void ChipEqualiser::advance(const DownlinkFrontEnd& front_end) {
  const std::int64_t step = tracker_.rake().settled_step();
  if (floor_mod(step, block_steps) == 0) {
    equalise_block(front_end.antennas().front(), step);
  }
  descramble(step);
}

void ChipEqualiser::equalise_block(const MatchedFilter& filter, std::int64_t first_step) {
  const StepNote& note = notes_[floor_mod(first_step, kept_steps)];
  const ChannelSnapshot channel = tracker_.rake().channel_around(first_step);
  unbias_ = gram_ = {};
  const float energy = separate_paths(channel);
  if (energy < 1e-25F || note.power_mw < 1e-25F) {
    return;
  }
  const auto [earliest, latest] = std::minmax_element(
      paths_.begin(), paths_.end(), [](const Path& a, const Path& b) { return a.delay_samples < b.delay_samples; });
  const SampleTime middle = std::llround(note.position_samples + (earliest->delay_samples + latest->delay_samples) / 2);
  const SampleTime first = middle - guard_chips * samples_per_chip;
  if (!filter.intact_from(first)) {
    return;
  }
  estimate_levels(channel, energy, note.power_mw);
  transform(filter, first);
  build_response(static_cast<double>(middle) - note.position_samples);
  unbias_ = inverse_of(divide_spectra());
  gram_ = {unbias_.g11 - 1, unbias_.g22 - 1, unbias_.g12};
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    chip_fft_.inverse(block_[antenna], spectra_[antenna]);
  }
}

// A finger also sees the flanks of the paths beside it. Returns the pilots' power over all paths and antennas.
float ChipEqualiser::separate_paths(const ChannelSnapshot& channel) {
  const auto taps = channel.taps();
  paths_.clear();
  std::array<std::array<float, max_fingers>, max_fingers> overlaps{};
  for (std::size_t n = 0; n < taps.size(); ++n) {
    paths_.push_back({tracker_.rake().fingers().fingers[taps[n].finger].delay_samples, {}});
    for (std::size_t other = 0; other < n; ++other) {
      const double chips = (paths_[n].delay_samples - paths_[other].delay_samples) / samples_per_chip;
      overlaps[n][other] = overlaps[other][n] = static_cast<float>(raised_cosine(chips, pulse_roll_off));
    }
  }
  float energy = 0;
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    for (int round = 0; round < separation_rounds; ++round) {
      for (std::size_t n = 0; n < taps.size(); ++n) {
        Complex others;
        for (std::size_t other = 0; other < taps.size(); ++other) {
          others += overlaps[n][other] * paths_[other].gain[antenna];
        }
        paths_[n].gain[antenna] = taps[n].gain[antenna] - others / (1 + path_loading);
      }
    }
    for (std::size_t n = 0; n < taps.size(); ++n) {
      energy += (std::conj(paths_[n].gain[antenna]) * taps[n].gain[antenna]).real();
    }
  }
  return energy;
}

// A finger's noise is all that is received, less the cell's power on the finger's own path, which is orthogonal.
// That gives the cell's power over its pilots', and with it the noise that does not come from the cell.
void ChipEqualiser::estimate_levels(const ChannelSnapshot& channel, float channel_energy, float power_mw) {
  const auto& strongest = *std::max_element(channel.taps().begin(), channel.taps().end(),
                                            [](auto& a, auto& b) { return power_of(a.gain) < power_of(b.gain); });
  const float disturbance_mw = chips_per_step / strongest.inverse_noise;
  blocks_ = std::min(blocks_ + 1, load_memory_blocks);
  mean_orthogonal_ += (1 - disturbance_mw / power_mw - mean_orthogonal_) / static_cast<float>(blocks_);
  mean_pilot_ += (power_of(strongest.gain) / power_mw - mean_pilot_) / static_cast<float>(blocks_);
  load_ = std::max(mean_orthogonal_ / std::max(mean_pilot_, 1e-6F), 1.0F);

  const float noise_mw = disturbance_mw - load_ * std::max(channel_energy - power_of(strongest.gain), 0.0F);
  noise_mw_ += (noise_mw - noise_mw_) / static_cast<float>(std::min(blocks_, noise_memory_blocks));
  // Too little noise would make it invert the errors of the channel estimate.
  noise_mw_ = std::clamp(noise_mw_, 0.03F * disturbance_mw, 1.5F * disturbance_mw);
}

void ChipEqualiser::transform(const MatchedFilter& filter, SampleTime first) {
  for (int phase = 0; phase < samples_per_chip; ++phase) {
    static_assert(block_window_chips <= MatchedFilter::max_view_chips);
    const ConstIqSpan chips = filter.chips(first + phase, block_window_chips);
    for (int n = 0; n < block_window_chips; ++n) {
      samples_[samples_per_chip * n + phase] = chips[n];
    }
  }
  sample_fft_.forward(sample_spectrum_, samples_);
}

// In units of the noise, so that no power is too small for a float.
void ChipEqualiser::build_response(double origin_samples) {
  const float scale = std::sqrt(load_ / noise_mw_);
  for (IqBuffer& response : responses_) {
    fill_zero(response.span());
  }
  for (const Path& path : paths_) {
    const double rad_per_bin =
        -2 * std::numbers::pi * (path.delay_samples - origin_samples) / static_cast<double>(sample_fft_.size());
    kernels::rotate(phasors_.span(), ones_.span(), -rad_per_bin * band_bins / 2, rad_per_bin);
    for (int antenna = 0; antenna < max_antennas; ++antenna) {
      kernels::add_path(responses_[antenna].span(), phasors_.span(), std::array{1.0F}, scale * path.gain[antenna], {});
    }
  }
}

// At each frequency: the filter matched to the channel H, folded to the chip rate, then (H^H H + I)^-1.
// Returns the mean of that inverse, which is the covariance of the errors.
ChipEqualiser::Matrix ChipEqualiser::divide_spectra() {
  constexpr int samples = samples_per_chip * block_window_chips;
  const float scale = 1 / (samples * std::sqrt(noise_mw_ * load_));
  Matrix sum;
  for (int bin = 0; bin < block_window_chips; ++bin) {
    Matrix covariance{1, 1, {}};
    Pair matched{};
    for (int alias = bin; alias < band_bins; alias += block_window_chips) {
      const Complex first = responses_[0][alias];
      const Complex second = responses_[1][alias];
      const Complex received = scale * sample_spectrum_[(alias - band_bins / 2 + samples) % samples];
      const float pulse = pulse_spectrum_[alias];
      covariance += {pulse * std::norm(first), pulse * std::norm(second), pulse * std::conj(first) * second};
      matched = {matched[0] + std::conj(first) * received, matched[1] + std::conj(second) * received};
    }
    const Matrix inverse = inverse_of(covariance);
    const Pair equalised = product(inverse, matched[0], matched[1]);
    const int place = (bin - band_bins / 2 + block_window_chips) % block_window_chips;
    spectra_[0][place] = equalised[0];
    spectra_[1][place] = equalised[1];
    sum += inverse;
  }
  return {sum.g11 / block_window_chips, sum.g22 / block_window_chips, sum.g12 / float{block_window_chips}};
}

void ChipEqualiser::descramble(std::int64_t step) {
  const Complex factor = sqrt_half * notes_[floor_mod(step, kept_steps)].correction;
  const ConstIqSpan code = scrambling_code_.step(floor_mod(step, steps_per_frame));
  const int first = guard_chips + floor_mod(step, block_steps) * chips_per_step;
  for (int n = 0; n < chips_per_step; ++n) {
    const Pair chip = product(unbias_, block_[0][first + n], block_[1][first + n]);
    descrambled_[0].set(n, factor * std::conj(code[n]) * chip[0]);
    descrambled_[1].set(n, factor * std::conj(code[n]) * chip[1]);
  }
  if (floor_mod(step, steps_per_slot) == 0 && factor != Complex() && load_ > 0) {
    const SchRemover::Estimate& sch = sch_[floor_mod(step / steps_per_slot, kept_slots)];
    const Pair gains = product(gram_, sch.antenna == 0 ? 1 : 0, sch.antenna == 1 ? 1 : 0);
    for (int antenna = 0; antenna < max_antennas; ++antenna) {
      kernels::add_path(descrambled_[antenna].span(), sch.chips.span(), std::array{1.0F},
                        -chips_per_step / load_ * gains[antenna], {});
    }
  }
}

}  // namespace utra
