#include "modem/rake/finger_assignment.hpp"

#include <optional>

#include "modem/rake/pulse_tables.hpp"

namespace utra {
namespace {

constexpr int window = PathSearcher::window_samples;
constexpr double new_finger_spacing_samples = 1.6;
constexpr double least_spacing_samples = 1.2;
// A path needs more to get a finger than to keep it: against the noise, and against the strongest path.
constexpr float add_deviations = 4.4F;
constexpr float keep_deviations = 2.5F;
constexpr float add_share = 0.02F;
constexpr float keep_share = 0.01F;
/// At the quickest pace, a finger outlasts a fade of about 100 ms.
constexpr int patience_reviews = 40;
constexpr int recentre_samples = 32;

/// The profile above the noise, less the paths that are accounted for, sidelobes included.
class Residual {
 public:
  explicit Residual(const PathSearcher& searcher) : start_(searcher.start_samples()), levels_(searcher.profile()) {
    for (float& level : levels_) {
      level -= 1;
    }
  }

  [[nodiscard]] float at(double delay) const {
    const auto lag = static_cast<int>(std::floor(delay)) - start_;
    return lag >= 0 && lag + 1 < window ? std::max(levels_[lag], levels_[lag + 1]) : 0;
  }

  [[nodiscard]] int strongest_delay() const {
    return start_ + static_cast<int>(std::max_element(levels_.begin() + 1, levels_.end() - 1) - levels_.begin());
  }

  /// The peak near a whole delay, from the parabola through it and its neighbours.
  [[nodiscard]] double refine(int delay) const {
    const float* peak = &levels_[delay - start_];
    const float bend = 2 * peak[0] - peak[-1] - peak[1];
    const bool has_shape = peak[-1] > 0 && peak[1] > 0 && bend > 0;
    return delay + (has_shape ? std::clamp((peak[1] - peak[-1]) / (2 * bend), -0.5F, 0.5F) : 0);
  }

  void remove_path(double delay, float level) {
    for_each_lag_within(PulseTables::reach_samples, delay, [&](float& residual, double offset) {
      residual -= 1.3F * std::max(level, 0.0F) * PulseTables::get().leakage(offset);
    });
  }

  void exclude(double delay) {
    for_each_lag_within(new_finger_spacing_samples, delay, [](float& residual, double) { residual = 0; });
  }

 private:
  template <typename Visit>
  void for_each_lag_within(double reach, double delay, Visit visit) {
    const double centre = delay - start_;
    const int last = std::min(static_cast<int>(std::floor(centre + reach)), window - 1);
    for (int lag = std::max(static_cast<int>(std::ceil(centre - reach)), 0); lag <= last; ++lag) {
      visit(levels_[lag], lag - centre);
    }
  }

  int start_;
  PathSearcher::Profile levels_;
};

using Levels = std::array<float, max_fingers>;

/// Takes the fingers' paths out of the residual, strongest first, and returns what each explained.
Levels account_for_fingers(FingerSet& set, Residual& residual) {
  Levels levels{};
  std::array<bool, max_fingers> done{};
  for (;;) {
    Finger* next = nullptr;
    for (Finger& finger : set.fingers) {
      if (finger.active && !done[set.index_of(finger)] &&
          (next == nullptr || residual.at(finger.delay_samples) > residual.at(next->delay_samples))) {
        next = &finger;
      }
    }
    if (next == nullptr) {
      return levels;
    }
    const int index = set.index_of(*next);
    done[index] = true;
    levels[index] = residual.at(next->delay_samples);
    residual.remove_path(next->delay_samples, levels[index]);
  }
}

void free_crowded_fingers(FingerSet& set) {
  for (Finger& a : set.fingers) {
    for (Finger& b : set.fingers) {
      if (&a < &b && a.active && b.active && std::abs(a.delay_samples - b.delay_samples) < least_spacing_samples) {
        (a.power() < b.power() ? a : b).active = false;
      }
    }
  }
}

/// A free finger, or else one whose path is much weaker than `level`.
Finger* finger_for(FingerSet& set, const Levels& levels, float level) {
  for (Finger& finger : set.fingers) {
    if (!finger.active) {
      return &finger;
    }
  }
  const auto* weakest = std::min_element(levels.begin(), levels.end());
  return 2 * *weakest < level ? &set.fingers[weakest - levels.begin()] : nullptr;
}

void add_fingers(FingerSet& set, Levels& levels, Residual& residual, float threshold, std::int64_t next_step) {
  for (const Finger& finger : set.fingers) {
    if (finger.active) {
      residual.exclude(finger.delay_samples);
    }
  }
  for (int added = 0; added < max_fingers; ++added) {
    const double delay = residual.refine(residual.strongest_delay());
    const float level = residual.at(delay);
    Finger* finger = level > threshold ? finger_for(set, levels, level) : nullptr;
    if (finger == nullptr) {
      return;
    }
    finger->start(delay, next_step);
    levels[set.index_of(*finger)] = level;
    residual.remove_path(delay, level);
    residual.exclude(delay);
  }
}

/// Halfway between the first and the last path.
std::optional<double> centre_of_paths(const FingerSet& set) {
  std::optional<std::pair<double, double>> span;
  for (const Finger& finger : set.fingers) {
    if (finger.active && finger.unconfirmed_reviews == 0) {
      const double delay = finger.delay_samples;
      span = span ? std::pair(std::min(span->first, delay), std::max(span->second, delay)) : std::pair(delay, delay);
    }
  }
  return span ? std::optional((span->first + span->second) / 2) : std::nullopt;
}

}  // namespace

bool assign_fingers(FingerSet& fingers, PathSearcher& searcher, std::int64_t next_step) {
  free_crowded_fingers(fingers);
  Residual residual(searcher);
  const float strongest = residual.at(residual.strongest_delay());
  Levels levels = account_for_fingers(fingers, residual);

  const float keep_level = std::max(searcher.noise_threshold(keep_deviations) - 1, keep_share * strongest);
  for (Finger& finger : fingers.fingers) {
    const bool confirmed = levels[fingers.index_of(finger)] > keep_level;
    finger.unconfirmed_reviews = confirmed ? 0 : std::min(finger.unconfirmed_reviews + 1, patience_reviews);
  }
  const float add_level = std::max(searcher.noise_threshold(add_deviations) - 1, add_share * strongest);
  add_fingers(fingers, levels, residual, add_level, next_step);

  // With no path at all, the fingers wait where they are for the signal to return.
  const std::optional<double> centre = centre_of_paths(fingers);
  if (!centre) {
    return false;
  }
  for (Finger& finger : fingers.fingers) {
    finger.active = finger.active && finger.unconfirmed_reviews < patience_reviews;
  }
  const int off_centre = static_cast<int>(*centre) - (searcher.start_samples() + window / 2);
  if (std::abs(off_centre) > recentre_samples) {
    searcher.shift(off_centre > 0 ? recentre_samples : -recentre_samples);
  }
  return true;
}

}  // namespace utra
