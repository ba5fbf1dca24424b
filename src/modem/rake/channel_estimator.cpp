#include "modem/rake/channel_estimator.hpp"

namespace utra {
namespace {

constexpr int power_memory_slots = 16;
/// Neighbouring slots try the windows on much the same pilots, so once the choice has settled not all need to.
constexpr int quickly_scored_slots = 64;
constexpr int scoring_period_slots = 2;
constexpr int score_memory_trials = 192;
/// The centred windows are tried on a slot this far back, so that the widest has both its sides.
constexpr int centred_trial_age_steps = 4 * steps_per_slot;
/// Keeps 1 / noise finite in digital silence.
constexpr float least_noise = 1e-30F;

float ramped_gain(int samples, int memory) {
  return 1.0F / static_cast<float>(std::min(samples, memory));
}

}  // namespace

void ChannelEstimator::restart(std::int64_t first_step) {
  end_ = first_step;
  intact_.clear();
  last_known_ = false;
  recent_snr_ = 0;
  trailing_ = centred_ = {};
}

void ChannelEstimator::observe(FingerSet& fingers, const PilotReference& reference, std::span<const float> power_mw) {
  // Two pilots in a row differ only by noise if the antennas kept their relative sign.
  const Complex antenna_ratio = reference.symbols[1] * std::conj(reference.symbols[0]);
  const bool comparable = reference.known && last_known_ && antenna_ratio == last_antenna_ratio_;
  const std::int64_t step = end_;
  const Complex first_reference = std::conj(reference.symbols[0]);
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    const Complex observation = arm->pilot * first_reference;
    arm->tracks[0].observations.add(step, observation);
    if (fingers.transmit_antennas == 2) {
      arm->tracks[1].observations.add(step, arm->pilot * std::conj(reference.symbols[1]));
    }
    if (arm->noise_samples == 0 || (comparable && step > finger->first_step)) {
      update_noise(*arm, observation, power_mw[antenna]);
    }
    arm->last_observation = observation;
  }
  last_known_ = reference.known;
  last_antenna_ratio_ = antenna_ratio;
  intact_.add(end_++, 1);
}

void ChannelEstimator::observe_lost_step(FingerSet& fingers) {
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    for (ChannelTrack& track : arm->tracks) {
      track.observations.add(end_, {});
    }
  }
  last_known_ = false;
  intact_.add(end_++, 0);
}

void ChannelEstimator::update_noise(Arm& arm, Complex observation, float power_mw) const {
  constexpr int first_guess_weight = 4;
  const float if_all_noise = std::max(power_mw / chips_per_step, least_noise);
  if (arm.noise_samples == 0) {
    arm.noise = if_all_noise;
    arm.noise_samples = first_guess_weight;
    return;
  }
  arm.noise_samples = std::min(arm.noise_samples + 1, noise_memory_);
  const float latest = std::norm(observation - arm.last_observation) / 2;
  // The total power bounds the noise at once when the level drops, long before the average follows.
  arm.noise = std::clamp(arm.noise + (latest - arm.noise) / static_cast<float>(arm.noise_samples), 1e-4F * if_all_noise,
                         1.5F * if_all_noise);
}

void ChannelEstimator::end_slot(FingerSet& fingers) {
  float snr = 0;
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    finger->slots_tracked = std::min(finger->slots_tracked + (antenna == 0 ? 1 : 0), 1000);
    for (int source = 0; source < fingers.transmit_antennas; ++source) {
      ChannelTrack& track = arm->tracks[source];
      const Complex mean = track.sum(end_ - steps_per_slot, end_) / float{steps_per_slot};
      const float power = std::norm(mean) - arm->noise / steps_per_slot;
      track.power += (power - track.power) * ramped_gain(finger->slots_tracked, power_memory_slots);
      track.power = std::max(track.power, 0.0F);
      snr += power / arm->noise;
    }
  }
  // Capped, so that it falls as quickly from a strong signal as from a fair one.
  recent_snr_ += (std::min(snr, 2.0F) - recent_snr_) / 3;
  if (floor_mod(end_ / steps_per_slot, scoring_period_slots) == 0 || trailing_.count < quickly_scored_slots) {
    score_windows(fingers);
  }
}

float ChannelEstimator::confidence() const {
  constexpr float doubtful_snr = 0.4F;
  const float ratio = std::max(recent_snr_, 0.0F) / doubtful_snr;
  return ratio * ratio / (1 + ratio * ratio);
}

// Each window predicts the first two pilots of a slot without seeing them.
void ChannelEstimator::score_windows(const FingerSet& fingers) {
  const std::int64_t recent = end_ - steps_per_slot;
  const std::int64_t older = end_ - centred_trial_age_steps;
  const std::int64_t earliest = older - window_steps.back();
  if (intact_steps(earliest, end_) != end_ - earliest) {
    return;
  }
  std::array<float, window_steps.size()> trailing_errors{};
  std::array<float, window_steps.size()> centred_errors{};
  bool tried = false;
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    for (int source = 0; finger->first_step <= earliest && source < fingers.transmit_antennas; ++source) {
      const ChannelTrack& track = arm->tracks[source];
      // Arms with little signal would always vote for the longest window.
      const float weight = track.power / (track.power + arm->noise / 4) / arm->noise;
      const Complex recent_pair = track.sum(recent, recent + 2);
      const Complex older_pair = track.sum(older, older + 2);
      for (std::size_t n = 0; n < window_steps.size(); ++n) {
        const int steps = window_steps[n];
        const float to_pair = 2.0F / static_cast<float>(steps);
        const Complex both_sides = track.sum(older - steps, older + 2 + steps) - older_pair;
        trailing_errors[n] += weight * std::norm(recent_pair - to_pair * track.sum(recent - steps, recent));
        centred_errors[n] += weight * std::norm(older_pair - 0.5F * to_pair * both_sides);
      }
      tried = true;
    }
  }
  if (tried) {
    trailing_.add(trailing_errors);
    centred_.add(centred_errors);
  }
}

void ChannelEstimator::WindowScores::add(const std::array<float, window_steps.size()>& latest_errors) {
  constexpr int trials_before_choosing = 8;
  count = std::min(count + 1, score_memory_trials);
  // One jump in level must not outvote many slots.
  const float worst = *std::max_element(latest_errors.begin(), latest_errors.end());
  const float ceiling = 8 * *std::max_element(errors.begin(), errors.end());
  const float scale = ceiling > 0 && worst > ceiling ? ceiling / worst : 1;
  for (std::size_t n = 0; n < errors.size(); ++n) {
    errors[n] += (scale * latest_errors[n] - errors[n]) / static_cast<float>(count);
  }
  if (count >= trials_before_choosing) {
    best_steps = window_steps[std::min_element(errors.begin(), errors.end()) - errors.begin()];
  }
}

void ChannelEstimator::latest(ChannelSnapshot& out, const FingerSet& fingers) const {
  const std::int64_t to = end_ - (fingers.transmit_antennas == 2 ? floor_mod(end_, 2) : 0);
  mean_over(out, fingers, to - trailing_.best_steps, to, end_);
}

void ChannelEstimator::around(ChannelSnapshot& out, const FingerSet& fingers, std::int64_t step) const {
  const std::int64_t pair = step - floor_mod(step, 2);
  const std::int64_t to = std::min(pair + 2 + centred_.best_steps, end_ - floor_mod(end_, 2));
  mean_over(out, fingers, pair - centred_.best_steps, to, step);
}

void ChannelEstimator::mean_over(ChannelSnapshot& out, const FingerSet& fingers, std::int64_t from, std::int64_t to,
                                 std::int64_t step) const {
  ChannelSnapshot::Tap* tap = out.storage.data();
  const int all_steps = to > from ? intact_steps(from, to) : 0;
  const bool both = fingers.transmit_antennas == 2;
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    std::int64_t first = from;
    auto count = static_cast<float>(all_steps);
    float power = arm->tracks[0].power;
    float second_power = both ? arm->tracks[1].power : 0;
    if (finger->first_step > from || finger->slots_tracked == 0) [[unlikely]] {
      first = std::max(from, finger->first_step);
      count = static_cast<float>(step >= finger->first_step && to > first ? intact_steps(first, to) : 0);
      power = finger->slots_tracked == 0 ? arm->noise : power;
      second_power = finger->slots_tracked == 0 ? arm->noise : second_power;
    }
    if (count == 0) {
      continue;
    }
    // The minimum mean-square estimate: a path that is mostly noise counts for little.
    tap->gain[0] = arm->tracks[0].sum(first, to) * (power / (count * power + arm->noise));
    tap->gain[1] = {};
    if (both) {
      tap->gain[1] = arm->tracks[1].sum(first, to) * (second_power / (count * second_power + arm->noise));
    }
    tap->finger = index;
    tap->antenna = antenna;
    tap->first_step = finger->first_step;
    tap++->inverse_noise = 1 / arm->noise;
  }
  out.count = tap - out.storage.data();
}

}  // namespace utra
