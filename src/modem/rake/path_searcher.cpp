#include "modem/rake/path_searcher.hpp"

#include <volk/volk.h>

#include "dsp/kernels.hpp"

namespace utra {
namespace {

constexpr int window_chips = PathSearcher::window_samples / samples_per_chip;
constexpr int transform_size = PathSearcher::max_reference_chips + window_chips;
static_assert(transform_size <= MatchedFilter::max_view_chips);
constexpr int memory_measurements = 24;

}  // namespace

PathSearcher::PathSearcher()
    : fft_(transform_size),
      reference_spectrum_(transform_size),
      time_domain_(transform_size),
      spectrum_(transform_size) {
  // VOLK binds each kernel at its first call, which may read a file and is not thread-safe.
  add_correlation(IqBuffer(transform_size).span(), 0, 0);
  restart(0);
}

void PathSearcher::restart(int start_samples) {
  start_samples_ = start_samples;
  measurements_ = 0;
  profile_.fill(1);
}

void PathSearcher::shift(int samples) {
  const Profile old = profile_;
  for (int lag = 0; lag < window_samples; ++lag) {
    profile_[lag] = lag + samples >= 0 && lag + samples < window_samples ? old[lag + samples] : 1;
  }
  start_samples_ += samples;
}

bool PathSearcher::measure(const Reception& reception, SampleTime time, std::span<const Complex> reference) {
  const SampleTime first = time + start_samples_;
  const std::span<const MatchedFilter> antennas = reception.antennas;
  if (!reception.intact_from(first) || first + transform_size * samples_per_chip > reception.end) {
    return false;
  }
  float power_mw = 0;
  for (const MatchedFilter& antenna : antennas) {
    power_mw += kernels::energy(antenna.chips(first, transform_size)) / transform_size;
  }
  if (power_mw < 1e-25F) {
    return false;
  }
  std::fill(std::copy(reference.begin(), reference.end(), time_domain_.begin()), time_domain_.end(), Complex());
  fft_.forward(reference_spectrum_, time_domain_);

  measurements_ = std::min(measurements_ + 1, memory_measurements);
  const float gain = 1.0F / static_cast<float>(measurements_);
  noise_variance_ = (1 - gain) * (1 - gain) * noise_variance_ + gain * gain / static_cast<float>(antennas.size());
  for (float& level : profile_) {
    level *= 1 - gain;
  }
  const float reference_energy = std::norm(reference.front()) * static_cast<float>(reference.size());
  const float scale = gain / (power_mw * reference_energy * transform_size * transform_size);
  for (const MatchedFilter& antenna : antennas) {
    for (int phase = 0; phase < samples_per_chip; ++phase) {
      add_correlation(antenna.chips(first + phase, transform_size), phase, scale);
    }
  }
  return true;
}

void PathSearcher::add_correlation(ConstIqSpan chips, int phase, float scale) {
  volk_32f_x2_interleave_32fc(time_domain_.data(), chips.i, chips.q, transform_size);
  fft_.forward(spectrum_, time_domain_);
  volk_32fc_x2_multiply_conjugate_32fc(spectrum_.data(), spectrum_.data(), reference_spectrum_.data(), transform_size);
  fft_.inverse(time_domain_, spectrum_);
  for (int lag = 0; lag < window_chips; ++lag) {
    profile_[samples_per_chip * lag + phase] += scale * std::norm(time_domain_[lag]);
  }
}

float PathSearcher::noise_threshold(float deviations) const {
  // The Wilson-Hilferty approximation of the gamma distribution.
  const float root = 1 - noise_variance_ / 9 + deviations * std::sqrt(noise_variance_) / 3;
  return root * root * root;
}

}  // namespace utra
