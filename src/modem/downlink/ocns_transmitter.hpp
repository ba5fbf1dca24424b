#pragma once

#include "modem/downlink/code_sum.hpp"
#include "utra/core/random.hpp"

namespace utra {

/// The orthogonal channel noise simulator of TS 25.101 annex C: random data on 16 codes that stands for other users.
class OcnsTransmitter {
 public:
  /// Leaves out the codes that share a branch with one in `used`.
  OcnsTransmitter(std::span<const OvsfCode> used, Random random);

  /// The codes that it takes when they are free.
  static std::vector<OvsfCode> preferred_codes();

  void add_step(CodeSum& sum, double power_mw);

 private:
  struct Channel {
    StepCode code;
    float amplitude;
  };

  std::vector<Channel> channels_;
  Random random_;
};

}  // namespace utra
