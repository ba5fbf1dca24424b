#pragma once

#include <array>
#include <span>

#include "dsp/fft.hpp"
#include "modem/reception.hpp"

namespace utra {

/// Measures the power delay profile over a window of 256 chips, at each sample, by correlating with the pilots.
class PathSearcher {
 public:
  static constexpr int window_samples = 512;
  static constexpr int max_reference_chips = 5 * chips_per_step;
  using Profile = std::array<float, window_samples>;

  PathSearcher();

  /// Forgets the profile and puts the window's first delay at `start_samples`.
  void restart(int start_samples);

  /// Moves the window and keeps what it knows of the delays that stay in it.
  void shift(int samples);

  /// Adds a measurement. A path of delay 0 has the first chip of `reference` at `time`. False if samples are missing.
  bool measure(const Reception& reception, SampleTime time, std::span<const Complex> reference);

  [[nodiscard]] int start_samples() const { return start_samples_; }

  /// Power over that of noise alone, so 1 where there is no path.
  [[nodiscard]] const Profile& profile() const { return profile_; }

  /// The level that noise alone exceeds at one delay as rarely as a normal variable exceeds `deviations`.
  [[nodiscard]] float noise_threshold(float deviations) const;

 private:
  void add_correlation(ConstIqSpan chips, int phase, float scale);

  Fft fft_;
  AlignedVector<Complex> reference_spectrum_;
  AlignedVector<Complex> time_domain_;
  AlignedVector<Complex> spectrum_;
  Profile profile_{};
  int start_samples_ = 0;
  int measurements_ = 0;
  float noise_variance_ = 1;
};

}  // namespace utra
