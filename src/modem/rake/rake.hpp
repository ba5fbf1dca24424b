#pragma once

#include <optional>

#include "modem/rake/channel_estimator.hpp"
#include "modem/rake/frequency_loop.hpp"
#include "modem/rake/path_searcher.hpp"
#include "modem/rake/timing_loop.hpp"
#include "modem/scrambling_sequence.hpp"

namespace utra {

struct RakeConfig {
  int receive_antennas = 1;
  int transmit_antennas = 1;
  int noise_memory = 48;  ///< In differences of pilots; a slot has about five.
  int frequency_memory_slots = 128;
  double timing_gain = 1.0 / 16;
  int timing_steps = 2;  ///< How many steps of a slot measure the timing: 2 or 4.
  int pilot_code = 0;    ///< The pilots are on C(256, pilot_code).
};

/// The fingers on one scrambling code, with their path search, timing, frequency and channel estimates.
/// It works a step at a time: descramble(), then each CodeChannel despreads, then observe().
/// Steps are a running count in which 0 starts a frame of the scrambling code.
class Rake {
 public:
  Rake(const RakeConfig& config, const IqBuffer& scrambling_code);

  /// Starts with no finger at `first_step`, which begins a slot. A path of delay 0 has it at `position_samples`.
  void restart(std::int64_t first_step, double position_samples, double drift_samples_per_slot = 0);

  /// For a rake that serves one burst after another. Call it before restart().
  void set_scrambling_code(const ScramblingSequence& code) { scrambling_code_ = code; }

  /// Drops all fingers and searches from the delay `start_samples` on. Call between slots, like add_finger().
  void restart_search(int start_samples);
  void add_finger(double delay_samples);

  /// True once the next step has arrived on all fingers.
  [[nodiscard]] bool ready(std::span<const MatchedFilter> antennas) const;

  /// A step in which the transmitter is known to be `silent` counts as lost.
  void descramble(std::span<const MatchedFilter> antennas, bool silent = false);

  /// Takes a known signal out of the step. `chips` is what descrambling makes of it for a channel of 1.
  void subtract(ConstIqSpan chips, const ChannelSnapshot& channel, int source);

  void observe(const PilotReference& reference);

  /// True after the last step of each slot in which search() is due.
  [[nodiscard]] bool search_due() const;

  /// Looks for paths with the `pilots` that started the slot just ended, five at most.
  void search(std::span<const MatchedFilter> antennas, std::span<const Complex> pilots);

  /// The step that descramble() takes next, until observe() has ended it.
  [[nodiscard]] std::int64_t step() const { return estimator_.end(); }
  /// The latest step that channel_around() knows from both sides.
  [[nodiscard]] std::int64_t settled_step() const { return step() - 1 - ChannelEstimator::lookahead_steps; }
  [[nodiscard]] bool step_lost() const { return step_lost_; }
  [[nodiscard]] bool intact(std::int64_t from, std::int64_t to) const {
    return estimator_.intact_steps(from, to) == to - from;
  }
  /// Where the step starts on a path of delay 0.
  [[nodiscard]] double position_samples() const { return position_samples_; }
  [[nodiscard]] const ScramblingSequence& scrambling_code() const { return scrambling_code_; }
  [[nodiscard]] ConstIqSpan scrambling_chips() const { return scrambling_code_.chips(); }
  [[nodiscard]] float received_power_mw() const { return power_mw_[0]; }
  /// The factor that takes the carrier offset out of this step's symbols.
  [[nodiscard]] Complex correction() const { return correction_; }

  [[nodiscard]] ChannelSnapshot latest_channel() const { return estimator_.latest(fingers_); }
  [[nodiscard]] ChannelSnapshot channel_around(std::int64_t step) const { return estimator_.around(fingers_, step); }
  [[nodiscard]] const FingerSet& fingers() const { return fingers_; }

  /// Whether the last search saw a path.
  [[nodiscard]] bool has_path() const { return has_path_; }

  /// The mean power of the pilots over all paths and antennas.
  [[nodiscard]] double pilot_power_mw() const;

  /// Where a step starts, or will start, on the first path that has a fair share of the power.
  [[nodiscard]] double first_path_position(std::int64_t step) const;

  [[nodiscard]] double drift_samples_per_slot() const { return timing_.drift_samples_per_slot(); }
  [[nodiscard]] FrequencyLoop& frequency() { return frequency_; }
  [[nodiscard]] const FrequencyLoop& frequency() const { return frequency_; }

 private:
  [[nodiscard]] bool measures_timing() const;
  [[nodiscard]] Complex on_pilot_code(ConstIqSpan chips, Complex sum) const;
  void track_timing(const PilotReference& reference);

  RakeConfig config_;
  ScramblingSequence scrambling_code_;
  std::vector<float> pilot_chips_;
  FingerSet fingers_;
  ChannelEstimator estimator_;
  TimingLoop timing_;
  FrequencyLoop frequency_;
  PathSearcher searcher_;
  IqBuffer scratch_chips_{chips_per_step};
  std::vector<Complex> search_reference_;
  std::array<float, max_antennas> power_mw_{};
  double position_samples_ = 0;
  Complex correction_;
  bool step_lost_ = false;
  bool has_path_ = false;
};

}  // namespace utra
