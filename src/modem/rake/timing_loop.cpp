#include "modem/rake/timing_loop.hpp"

#include "modem/rake/pulse_tables.hpp"

namespace utra {
namespace {

/// The weight of a measurement that tells the timing to about a sample. Weaker ones move a finger less.
constexpr float doubtful_weight = 1.0F;
constexpr double max_drift_samples_per_slot = 50e-6 * samples_per_slot;

struct TimingError {
  float pull = 0;  ///< The error in samples, times `weight`.
  float weight = 0;

  [[nodiscard]] double samples(float doubt) const { return std::clamp(pull / (weight + doubt), -1.0F, 1.0F); }
};

/// The slope at one arm, less what the nearby paths add to it. Without that, strong paths pull weak fingers away.
Complex own_slope(const FingerSet& set, const ChannelSnapshot& channel, const ChannelSnapshot::Tap& tap, int source,
                  int steps) {
  const Finger& finger = set.fingers[tap.finger];
  Complex slope = finger.arms[tap.antenna].tracks[source].slope_sum / static_cast<float>(steps);
  for (const ChannelSnapshot::Tap& other : channel.taps()) {
    if (other.antenna == tap.antenna && other.finger != tap.finger) {
      const double offset = finger.delay_samples - set.fingers[other.finger].delay_samples;
      slope -= other.gain[source] * PulseTables::get().slope(offset);
    }
  }
  return slope;
}

}  // namespace

void TimingLoop::update(FingerSet& fingers, const ChannelSnapshot& channel, int steps, float confidence, int slots) {
  std::array<TimingError, max_fingers> errors{};
  TimingError common;
  for (const ChannelSnapshot::Tap& tap : channel.taps()) {
    const float scale = tap.inverse_noise * static_cast<float>(steps);
    for (int source = 0; source < fingers.transmit_antennas; ++source) {
      const Complex gain = tap.gain[source];
      const float pull = scale * (std::conj(gain) * own_slope(fingers, channel, tap, source, steps)).real();
      const float weight = scale * PulseTables::curvature * std::norm(gain);
      for (TimingError* error : {&errors[tap.finger], &common}) {
        error->pull += pull;
        error->weight += weight;
      }
    }
  }
  // Rare updates share their cost between more jitter and more lag.
  const double loop_gain = gain_ * std::sqrt(slots);
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    if (antenna == 0) {
      const double gain = confidence * std::max(loop_gain, 1.0 / (finger->slots_tracked + 8));
      finger->delay_samples += gain * errors[index].samples(doubtful_weight + 0.02F * common.weight);
    }
  }
  // The loop starts critically damped. Clocks are steady, so it then slows down, to coast well through an outage.
  slots_followed_ += confidence * static_cast<float>(slots);
  const double settling = std::clamp(8 / (gain_ * slots_followed_ + 1), 1.0 / 16, 1.0);
  drift_samples_per_slot_ += confidence * settling * gain_ * gain_ / 4 * common.samples(doubtful_weight);
  drift_samples_per_slot_ =
      std::clamp(drift_samples_per_slot_, -max_drift_samples_per_slot, max_drift_samples_per_slot);
}

}  // namespace utra
