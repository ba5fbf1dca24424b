#pragma once

#include "modem/rake/channel_snapshot.hpp"

namespace utra {

/// What was sent on the pilots' code in one step.
struct PilotReference {
  std::array<Complex, max_antennas> symbols;  ///< For each transmit antenna; a soft decision unless `known`.
  bool known = true;
};

/// Estimates each arm's channel and noise from its pilots, by means over a window of steps.
/// It tries several windows on the pilots themselves and uses the best, so it adapts to speed and SNR with no model.
class ChannelEstimator {
 public:
  /// around(step) is at its best once this many later steps have been observed.
  static constexpr int lookahead_steps = 31;

  explicit ChannelEstimator(int noise_memory) : noise_memory_(noise_memory) {}

  void restart(std::int64_t first_step);

  /// Takes each step in turn. `power_mw` is all that each antenna receives.
  void observe(FingerSet& fingers, const PilotReference& reference, std::span<const float> power_mw);
  void observe_lost_step(FingerSet& fingers);

  /// Call after the last step of a slot that had no lost one.
  void end_slot(FingerSet& fingers);

  /// The estimate for now, from the past alone.
  void latest(ChannelSnapshot& out, const FingerSet& fingers) const;

  /// The estimate for an earlier step, from both sides of it.
  void around(ChannelSnapshot& out, const FingerSet& fingers, std::int64_t step) const;

  /// Near 1 while the last few slots had a signal, and near 0 while the loops would only follow noise.
  [[nodiscard]] float confidence() const;

  /// The step after the last one observed.
  [[nodiscard]] std::int64_t end() const { return end_; }
  [[nodiscard]] int intact_steps(std::int64_t from, std::int64_t to) const { return intact_.sum(from, to); }

 private:
  /// Even, because the two CPICH patterns are orthogonal over pairs of steps.
  static constexpr std::array<int, 5> window_steps{2, 4, 8, 16, 30};

  /// The mean squared error of each window.
  struct WindowScores {
    std::array<float, window_steps.size()> errors{};
    int count = 0;
    int best_steps = 8;

    void add(const std::array<float, window_steps.size()>& latest_errors);
  };

  void update_noise(Arm& arm, Complex observation, float power_mw) const;
  void score_windows(const FingerSet& fingers);
  void mean_over(ChannelSnapshot& out, const FingerSet& fingers, std::int64_t from, std::int64_t to,
                 std::int64_t step) const;

  int noise_memory_;
  std::int64_t end_ = 0;
  RunningSums<std::int16_t> intact_;
  float recent_snr_ = 0;
  bool last_known_ = false;
  Complex last_antenna_ratio_;
  WindowScores trailing_;
  WindowScores centred_;
};

}  // namespace utra
