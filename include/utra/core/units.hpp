#pragma once

#include <cmath>
#include <cstdint>

namespace utra {

// TS 25.211 5: the radio frame structure.
inline constexpr double chip_rate_hz = 3.84e6;
inline constexpr int chips_per_slot = 2560;
inline constexpr int slots_per_frame = 15;
inline constexpr int chips_per_frame = chips_per_slot * slots_per_frame;
inline constexpr double slot_duration_s = chips_per_slot / chip_rate_hz;
inline constexpr double frame_duration_s = chips_per_frame / chip_rate_hz;
inline constexpr int sfn_period = 4096;
inline constexpr int cfn_period = 256;

inline constexpr int samples_per_chip = 2;
inline constexpr double sample_rate_hz = chip_rate_hz * samples_per_chip;
inline constexpr int samples_per_slot = chips_per_slot * samples_per_chip;
inline constexpr int samples_per_frame = chips_per_frame * samples_per_chip;

/// A step is 256 chips: one CPICH or uplink DPCCH symbol, and the grain of all channel timing.
inline constexpr int chips_per_step = 256;
inline constexpr int samples_per_step = chips_per_step * samples_per_chip;
inline constexpr int steps_per_slot = chips_per_slot / chips_per_step;
inline constexpr int steps_per_frame = steps_per_slot * slots_per_frame;

/// The 2 ms of HSPA.
inline constexpr int slots_per_subframe = 3;
inline constexpr int subframes_per_frame = slots_per_frame / slots_per_subframe;
inline constexpr int steps_per_subframe = steps_per_slot * slots_per_subframe;
inline constexpr double subframe_duration_s = slots_per_subframe * slot_duration_s;

inline constexpr double light_speed_km_s = 299792.458;

/// A count of samples on one station's clock.
using SampleTime = std::int64_t;

inline double power_from_db(double db) {
  return std::pow(10.0, db / 10.0);
}

inline double amplitude_from_db(double db) {
  return std::pow(10.0, db / 20.0);
}

inline double db_from_power(double power) {
  return 10.0 * std::log10(power);
}

/// The mathematical modulo, 0..divisor-1 for negative values too.
constexpr int floor_mod(std::int64_t value, int divisor) {
  const auto rest = static_cast<int>(value % divisor);
  return rest < 0 ? rest + divisor : rest;
}

constexpr std::int64_t floor_div(std::int64_t value, int divisor) {
  return (value - floor_mod(value, divisor)) / divisor;
}

/// The number nearest to `target` that equals `value` modulo `period`.
constexpr std::int64_t nearest_congruent(std::int64_t target, std::int64_t value, int period) {
  return target + floor_mod(value - target + period / 2, period) - period / 2;
}

}  // namespace utra
