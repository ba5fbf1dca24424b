#pragma once

#include <cmath>

#include "utra/core/bits.hpp"
#include "utra/procedures/outer_loop.hpp"

namespace utra {

/// Moves the SIR target of an F-DPCH until its TPC commands have the error ratio that is asked for (TS 25.214
/// 5.2.1.2.1.1). The UE cannot see an error, so it adds up the chance of one that each command's reliability implies.
class FdpchQualityLoop {
 public:
  FdpchQualityLoop(const OuterLoopConfig& config, double error_target) : loop_(with_target(config, error_target)) {}

  void symbol_received(SoftBit tpc, double sir) {
    loop_.measured(sir);
    expected_errors_ += 1 / (1 + std::exp(std::abs(tpc)));
    loop_.block_received(expected_errors_ < 1);
    expected_errors_ -= std::floor(expected_errors_);
  }

  [[nodiscard]] double sir_target_db() const { return loop_.sir_target_db(); }

 private:
  static OuterLoopConfig with_target(OuterLoopConfig config, double error_target) {
    config.bler_target = error_target;
    config.step_db = 0.05;
    return config;
  }

  OuterLoop loop_;
  double expected_errors_ = 0;
};

}  // namespace utra
