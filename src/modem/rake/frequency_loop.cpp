#include "modem/rake/frequency_loop.hpp"

#include <numbers>

namespace utra {
namespace {

constexpr double rad_per_step_per_hz = 2 * std::numbers::pi * chips_per_step / chip_rate_hz;
constexpr int lag_steps = 4;
/// A pilot SNR below about this slows the loop down, so that noise alone does not carry it away.
constexpr float doubtful_snr = 0.5F;

}  // namespace

void FrequencyLoop::restart() {
  slots_ = 0;
  set_offset_hz(0);
}

// A step turns by less than 0.7 rad, where these series hold to 1e-4.
void FrequencyLoop::set_offset_hz(double offset_hz) {
  offset_hz_ = offset_hz;
  const auto angle = static_cast<float>(std::clamp(-offset_hz * rad_per_step_per_hz, -1.0, 1.0));
  const float square = angle * angle;
  step_turn_ = {1 - square / 2 * (1 - square / 12 * (1 - square / 30)), angle * (1 - square / 6 * (1 - square / 20))};
}

void FrequencyLoop::end_slot(const FingerSet& fingers, std::int64_t end, float confidence) {
  Complex turn;
  float expected = 0;
  for (const auto& [finger, arm, index, antenna] : fingers.arms()) {
    for (int source = 0; finger->slots_tracked > 1 && source < fingers.transmit_antennas; ++source) {
      const ChannelTrack& track = arm->tracks[source];
      const float weight = track.power / (track.power + arm->noise / steps_per_slot) / arm->noise;
      std::array<Complex, (steps_per_slot + lag_steps) / 2> pairs;
      for (int n = 0; n < std::ssize(pairs); ++n) {
        pairs[n] = track.sum(end - 2 * n - 2, end - 2 * n);
      }
      Complex products;
      for (int n = 0; n < steps_per_slot / 2; ++n) {
        products += pairs[n] * std::conj(pairs[n + lag_steps / 2]);
      }
      turn += weight / (2 * steps_per_slot) * products;
      expected += weight * track.power;
    }
  }
  if (expected > 0) {
    slots_ = std::min(slots_ + 1, memory_slots_);
    const double error_rad = turn.imag() / (std::max(expected, std::sqrt(std::norm(turn))) + doubtful_snr);
    set_offset_hz(offset_hz_ + confidence * error_rad / (lag_steps * rad_per_step_per_hz) / (slots_ + 4));
  }
}

}  // namespace utra
