#pragma once

#include <string>
#include <vector>

#include "lab/conformance/requirements.hpp"

// The test conditions of TS 25.101 and TS 25.104, as scenario keys.
namespace utra {

using Keys = std::vector<std::string>;

inline Keys operator+(Keys first, const Keys& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The downlink's DPCH_Ec/Ior is this much above its power over the CPICH, and this far below its power in dBm.
inline constexpr double test_cpich_db = -10;
inline constexpr double test_ior_dbm = 43;

/// TS 25.104 8.7.1.
inline constexpr double test_false_alarm_rate = 1e-3;
inline constexpr int test_preamble_window_chips = 256;

/// The most that the common channels leave for a DPCH.
inline constexpr double max_dpch_ec_ior_db = -0.8;

/// A row's downlink with its power control on, starting at that DPCH_Ec/Ior.
Keys downlink_conditions(const Requirement& row, double ec_ior_db);

/// A demodulation row with its level held at `level_db`.
Keys conditions_at(const Requirement& row, double level_db);

/// Ec/N0 at each antenna, for an uplink row's level.
double uplink_ec_n0_db(const Requirement& row, double level_db);

bool fades_slowly(const Requirement& row);

}  // namespace utra
