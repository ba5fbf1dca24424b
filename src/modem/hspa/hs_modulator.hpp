#pragma once

#include "modem/downlink/code_sum.hpp"
#include "modem/hspa/hs_burst.hpp"

namespace utra {

/// Puts HS-SCCHs and HS-PDSCHs on their codes.
class HsModulator {
 public:
  explicit HsModulator(std::span<const int> control_codes);

  /// `index` picks one of the control codes.
  void add_control_step(CodeSum& sum, int index, std::span<const Bit, hs_scch_bits> bits, int step, double power_dbm,
                        bool sttd) const;

  /// `code_power_mw` is that of each code, over its streams and antennas.
  void add_data_step(CodeSum& sum, const HsBurst& burst, std::span<const std::vector<Bit>> streams, int step,
                     double code_power_mw) const;

 private:
  std::vector<StepCode> control_codes_;
  std::vector<StepCode> data_codes_;
};

}  // namespace utra
