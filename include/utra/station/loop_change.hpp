#pragma once

#include <cstdint>
#include <optional>

#include "utra/framing/dpch.hpp"
#include "utra/procedures/uplink_power_control.hpp"

namespace utra {

/// New settings for the loops of a running link. What it leaves unset stays as it is.
///
/// Give both ends the same, in order of frames, from one thread that need not be a station's. Its frame must lie
/// beyond what they have begun to compute. A later Reconfiguration replaces it.
struct LoopChange {
  struct PowerLoops {
    std::optional<bool> inner_loop;
    std::optional<bool> outer_loop;
    std::optional<double> sir_target_db;
    std::optional<double> bler_target;
    std::optional<double> step_db;
  };

  std::int64_t frame = 0;
  PowerLoops downlink;
  PowerLoops uplink;
  std::optional<PowerControlAlgorithm> algorithm;
  std::optional<Diversity> diversity;
};

}  // namespace utra
