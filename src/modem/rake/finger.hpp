#pragma once

#include <array>
#include <cstdint>

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

namespace utra {

inline constexpr int max_fingers = 8;
inline constexpr int max_arms = max_fingers * max_antennas;

/// The sum of a value over any range of the last hundred or so steps, in constant time.
/// The totals start anew in each lap of the ring, which keeps single precision exact enough.
template <typename Total>
class RunningSums {
 public:
  void clear() { *this = {}; }

  /// Takes the value of each step in turn.
  void add(std::int64_t step, Total value) {
    (index(step) + 1 < size ? totals_[index(step) + 1] : last_lap_) = totals_[index(step)] + value;
  }

  [[nodiscard]] Total sum(std::int64_t from, std::int64_t to) const {
    const Total before = totals_[index(from)];
    return index(to) >= index(from) ? totals_[index(to)] - before : totals_[index(to)] + (last_lap_ - before);
  }

 private:
  static constexpr std::size_t size = 128;
  static std::size_t index(std::int64_t step) { return static_cast<std::size_t>(step) % size; }

  Total last_lap_{};
  std::array<Total, size> totals_{};
};

/// What one finger knows of the channel from one transmit antenna to one receive antenna.
struct ChannelTrack {
  Complex slope_sum;  ///< Of the observations' derivative with delay, in this slot.
  float power = 0;
  RunningSums<Complex> observations;

  [[nodiscard]] Complex sum(std::int64_t from, std::int64_t to) const { return observations.sum(from, to); }
};

/// One finger on one receive antenna.
struct Arm {
  IqBuffer chips{chips_per_step};  ///< The latest step, if the rake has descrambled it.
  Complex pilot;                   ///< Its symbol on the pilots' code.
  Complex slope;                   ///< That symbol's derivative with delay, per sample.
  Complex last_observation;
  float noise = 0;  ///< Noise and interference in a symbol of 256 chips.
  int noise_samples = 0;
  std::array<ChannelTrack, max_antennas> tracks;
};

struct Finger {
  bool active = false;
  double delay_samples = 0;
  std::int64_t first_step = 0;
  int slots_tracked = 0;
  int unconfirmed_reviews = 0;
  std::array<Arm, max_antennas> arms;

  void start(double delay, std::int64_t step) {
    active = true;
    delay_samples = delay;
    first_step = step;
    slots_tracked = unconfirmed_reviews = 0;
    for (Arm& arm : arms) {
      arm.noise_samples = 0;
      for (ChannelTrack& track : arm.tracks) {
        track.observations.clear();
        track.slope_sum = {};
        track.power = 0;
      }
    }
  }

  [[nodiscard]] float power() const {
    float total = 0;
    for (const Arm& arm : arms) {
      total += arm.tracks[0].power + arm.tracks[1].power;
    }
    return total;
  }
};

struct FingerSet {
  struct ActiveArm {
    Finger* finger;
    Arm* arm;
    int finger_index;
    int antenna;
  };

  FingerSet(int receive, int transmit) : receive_antennas(receive), transmit_antennas(transmit) {}
  /// The list points into the fingers, which a move leaves in place.
  FingerSet(FingerSet&&) = default;
  FingerSet& operator=(FingerSet&&) = default;

  /// Call after a finger has started or stopped.
  void list_active_arms() {
    arm_count = 0;
    for (Finger& finger : fingers) {
      for (int antenna = 0; finger.active && antenna < receive_antennas; ++antenna) {
        arm_list[arm_count++] = {&finger, &finger.arms[antenna], index_of(finger), antenna};
      }
    }
  }

  /// Each arm of each active finger, a finger at a time.
  [[nodiscard]] std::span<const ActiveArm> arms() const { return {arm_list.data(), arm_count}; }
  [[nodiscard]] int index_of(const Finger& finger) const { return static_cast<int>(&finger - fingers.data()); }
  [[nodiscard]] int count() const { return static_cast<int>(arm_count) / receive_antennas; }

  int receive_antennas;
  int transmit_antennas;
  std::size_t arm_count = 0;
  std::array<ActiveArm, max_arms> arm_list{};
  std::vector<Finger> fingers{max_fingers};
};

}  // namespace utra
