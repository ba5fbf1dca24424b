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

ChannelSnapshot taps_of_antenna(const ChannelSnapshot& channel, int antenna) {
  ChannelSnapshot own;
  for (const ChannelSnapshot::Tap& tap : channel.taps()) {
    if (tap.antenna == antenna) {
      own.storage[own.count++] = tap;
    }
  }
  return own;
}

template <std::size_t Size>
struct Planar {
  alignas(64) std::array<float, Size> i;
  alignas(64) std::array<float, Size> q;

  IqSpan span() { return {i.data(), q.data(), Size}; }
  Complex operator[](int n) const { return {i[n], q[n]}; }
  void set(int n, Complex value) {
    i[n] = value.real();
    q[n] = value.imag();
  }
};

}  // namespace

/// In one object, so that the compiler sees that they do not overlap, and makes vectors of the loops.
struct ChipEqualiser::Spectra {
  std::array<float, band_bins> pulse;
  // Of one receive antenna.
  Planar<band_bins> received;
  std::array<Planar<band_bins>, max_antennas> responses;
  // Over all of them, folded to the chip rate: H^H H with its diagonal as I and Q, and H^H r.
  Planar<block_window_chips> diagonal;
  Planar<block_window_chips> cross;
  std::array<Planar<block_window_chips>, max_antennas> matched;

  template <int First, int Count>
  void fold() {
    for (int n = 0; n < Count; ++n) {
      const Complex first = responses[0][First + n];
      const Complex second = responses[1][First + n];
      diagonal.set(n, diagonal[n] + pulse[First + n] * Complex(std::norm(first), std::norm(second)));
      cross.set(n, cross[n] + pulse[First + n] * std::conj(first) * second);
      matched[0].set(n, matched[0][n] + std::conj(first) * received[First + n]);
      matched[1].set(n, matched[1][n] + std::conj(second) * received[First + n]);
    }
  }

  /// Turns H^H H into (H^H H + I)^-1, and H^H r into its product with that.
  void solve() {
    for (int n = 0; n < block_window_chips; ++n) {
      const Matrix inverse = inverse_of({diagonal.i[n] + 1, diagonal.q[n] + 1, cross[n]});
      const Pair equalised = product(inverse, matched[0][n], matched[1][n]);
      matched[0].set(n, equalised[0]);
      matched[1].set(n, equalised[1]);
      diagonal.set(n, {inverse.g11, inverse.g22});
      cross.set(n, inverse.g12);
    }
  }
};

ChipEqualiser::ChipEqualiser(const CpichTracker& tracker, int lag_steps)
    : tracker_(tracker),
      lag_steps_(lag_steps),
      scrambling_code_(tracker.rake().scrambling_code()),
      sample_fft_(samples_per_chip * block_window_chips),
      chip_fft_(block_window_chips),
      band_(std::make_unique<Spectra>()),
      samples_(sample_fft_.size()),
      sample_spectrum_(sample_fft_.size()),
      ones_(band_bins),
      phasors_(band_bins) {
  for (Branch& branch : branches_) {
    branch.paths.reserve(max_fingers);
  }
  for (int bin = 0; bin < band_bins; ++bin) {
    const double cycles_per_chip = (bin - band_bins / 2.0) / block_window_chips;
    band_->pulse[bin] = static_cast<float>(raised_cosine_spectrum(cycles_per_chip, pulse_roll_off));
    ones_.set(bin, 1);
  }
  spectra_.fill(AlignedVector<Complex>(block_window_chips));
  block_ = spectra_;
}

ChipEqualiser::~ChipEqualiser() = default;

void ChipEqualiser::restart() {
  notes_ = {};
  blocks_ = 0;
}

void ChipEqualiser::note_step() {
  const Rake& rake = tracker_.rake();
  notes_[floor_mod(rake.step(), kept_steps)] = {rake.step_lost() ? Complex() : rake.correction(),
                                                rake.position_samples(),
                                                {rake.received_power_mw(0), rake.received_power_mw(1)}};
  if (floor_mod(rake.step(), steps_per_slot) == 0) {
    sch_[floor_mod(rake.step() / steps_per_slot, kept_slots)] = tracker_.sch();
  }
}

void ChipEqualiser::advance(const DownlinkFrontEnd& front_end) {
  if (floor_mod(step(), block_steps) == 0) {
    equalise_block(front_end.antennas(), step());
  }
  descramble(step());
}

AntennaGram ChipEqualiser::gram() const {
  const bool lost = notes_[floor_mod(step(), kept_steps)].correction == Complex() || load_ == 0;
  const float scale = lost ? 0 : chips_per_step / load_;
  return {scale * gram_.g11, scale * gram_.g22, scale * gram_.g12};
}

void ChipEqualiser::equalise_block(std::span<const MatchedFilter> filters, std::int64_t first_step) {
  const StepNote& note = notes_[floor_mod(first_step, kept_steps)];
  const ChannelSnapshot channel = tracker_.rake().channel_around(first_step);
  unbias_ = gram_ = {};
  bool heard = false;
  for (int antenna = 0; antenna < std::ssize(filters); ++antenna) {
    Branch& branch = branches_[antenna];
    const ChannelSnapshot own = taps_of_antenna(channel, antenna);
    const float energy = separate_paths(branch.paths, own);
    if (energy < 1e-25F || note.power_mw[antenna] < 1e-25F) {
      branch.paths.clear();
      continue;
    }
    blocks_ = std::min(blocks_ + (std::exchange(heard, true) ? 0 : 1), load_memory_blocks);
    estimate_levels(branch, own, energy, note.power_mw[antenna]);
  }
  if (!heard) {
    return;
  }
  const auto [earliest, latest] =
      std::ranges::minmax(branches_[branches_[0].paths.empty() ? 1 : 0].paths, {}, &Path::delay_samples);
  const SampleTime middle = std::llround(note.position_samples + (earliest.delay_samples + latest.delay_samples) / 2);
  const SampleTime first = middle - guard_chips * samples_per_chip;
  if (!filters.front().intact_from(first)) {
    return;
  }
  band_->diagonal = band_->cross = band_->matched[0] = band_->matched[1] = {};
  for (std::size_t antenna = 0; antenna < filters.size(); ++antenna) {
    if (const Branch& branch = branches_[antenna]; !branch.paths.empty()) {
      transform(filters[antenna], first, 1 / std::sqrt(branch.noise_mw * load_));
      build_response(branch, static_cast<double>(middle) - note.position_samples);
      band_->fold<0, block_window_chips>();
      band_->fold<block_window_chips, band_bins - block_window_chips>();
    }
  }
  unbias_ = inverse_of(divide_spectra());
  gram_ = {unbias_.g11 - 1, unbias_.g22 - 1, unbias_.g12};
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    chip_fft_.inverse(block_[antenna], spectra_[antenna]);
  }
}

// A finger also sees the flanks of the paths beside it. Returns the pilots' power over all paths and antennas.
float ChipEqualiser::separate_paths(std::vector<Path>& paths, const ChannelSnapshot& channel) const {
  const auto taps = channel.taps();
  paths.clear();
  std::array<std::array<float, max_fingers>, max_fingers> overlaps{};
  for (std::size_t n = 0; n < taps.size(); ++n) {
    paths.push_back({tracker_.rake().fingers().fingers[taps[n].finger].delay_samples, {}});
    for (std::size_t other = 0; other < n; ++other) {
      const double chips = (paths[n].delay_samples - paths[other].delay_samples) / samples_per_chip;
      overlaps[n][other] = overlaps[other][n] = static_cast<float>(raised_cosine(chips, pulse_roll_off));
    }
  }
  float energy = 0;
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    for (int round = 0; round < separation_rounds; ++round) {
      for (std::size_t n = 0; n < taps.size(); ++n) {
        Complex others;
        for (std::size_t other = 0; other < taps.size(); ++other) {
          others += overlaps[n][other] * paths[other].gain[antenna];
        }
        paths[n].gain[antenna] = taps[n].gain[antenna] - others / (1 + path_loading);
      }
    }
    for (std::size_t n = 0; n < taps.size(); ++n) {
      energy += (std::conj(paths[n].gain[antenna]) * taps[n].gain[antenna]).real();
    }
  }
  return energy;
}

// A finger's noise is all that is received, less the cell's power on the finger's own path, which is orthogonal.
// That gives the cell's power over its pilots', and with it the noise that does not come from the cell.
void ChipEqualiser::estimate_levels(Branch& branch, const ChannelSnapshot& channel, float channel_energy,
                                    float power_mw) {
  const auto& strongest = *std::max_element(channel.taps().begin(), channel.taps().end(),
                                            [](auto& a, auto& b) { return power_of(a.gain) < power_of(b.gain); });
  const float disturbance_mw = chips_per_step / strongest.inverse_noise;
  mean_orthogonal_ += (1 - disturbance_mw / power_mw - mean_orthogonal_) / static_cast<float>(blocks_);
  mean_pilot_ += (power_of(strongest.gain) / power_mw - mean_pilot_) / static_cast<float>(blocks_);
  load_ = std::max(mean_orthogonal_ / std::max(mean_pilot_, 1e-6F), 1.0F);

  const float noise_mw = disturbance_mw - load_ * std::max(channel_energy - power_of(strongest.gain), 0.0F);
  branch.noise_mw += (noise_mw - branch.noise_mw) / static_cast<float>(std::min(blocks_, noise_memory_blocks));
  // Too little noise would make it invert the errors of the channel estimate.
  branch.noise_mw = std::clamp(branch.noise_mw, 0.03F * disturbance_mw, 1.5F * disturbance_mw);
}

void ChipEqualiser::transform(const MatchedFilter& filter, SampleTime first, float scale) {
  static_assert(block_window_chips <= MatchedFilter::max_view_chips && samples_per_chip == 2);
  const ConstIqSpan even = filter.chips(first, block_window_chips);
  const ConstIqSpan odd = filter.chips(first + 1, block_window_chips);
  for (int n = 0; n < block_window_chips; ++n) {
    samples_[2 * n] = even[n];
    samples_[2 * n + 1] = odd[n];
  }
  sample_fft_.forward(sample_spectrum_, samples_);
  constexpr int samples = samples_per_chip * block_window_chips;
  for (int n = 0; n < band_bins / 2; ++n) {
    band_->received.set(n, scale / samples * sample_spectrum_[samples - band_bins / 2 + n]);
    band_->received.set(band_bins / 2 + n, scale / samples * sample_spectrum_[n]);
  }
}

// In units of the noise, so that no power is too small for a float.
void ChipEqualiser::build_response(const Branch& branch, double origin_samples) {
  const float scale = std::sqrt(load_ / branch.noise_mw);
  band_->responses = {};
  for (const Path& path : branch.paths) {
    const double rad_per_bin =
        -2 * std::numbers::pi * (path.delay_samples - origin_samples) / static_cast<double>(sample_fft_.size());
    kernels::rotate(phasors_.span(), ones_.span(), -rad_per_bin * band_bins / 2, rad_per_bin);
    for (int antenna = 0; antenna < max_antennas; ++antenna) {
      kernels::add_path(band_->responses[antenna].span(), phasors_.span(), std::array{1.0F}, scale * path.gain[antenna],
                        {});
    }
  }
}

// Returns the mean of (H^H H + I)^-1, which is the covariance of the errors.
ChipEqualiser::Matrix ChipEqualiser::divide_spectra() {
  band_->solve();
  constexpr int below_zero = band_bins / 2;
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    for (int n = 0; n < below_zero; ++n) {
      spectra_[antenna][block_window_chips - below_zero + n] = band_->matched[antenna][n];
    }
    for (int n = below_zero; n < block_window_chips; ++n) {
      spectra_[antenna][n - below_zero] = band_->matched[antenna][n];
    }
  }
  const auto mean = [](const auto& values) { return std::reduce(values.begin(), values.end()) / block_window_chips; };
  return {mean(band_->diagonal.i), mean(band_->diagonal.q), {mean(band_->cross.i), mean(band_->cross.q)}};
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
