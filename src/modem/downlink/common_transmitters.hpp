#pragma once

#include "modem/downlink/downlink_modulator.hpp"
#include "utra/coding/bch.hpp"
#include "utra/framing/timing.hpp"

namespace utra {

/// A CPICH (TS 25.211 5.3.3.1). Two antennas share `power_mw` equally, here and below.
class CpichTransmitter {
 public:
  explicit CpichTransmitter(double power_mw, OvsfCode code = cpich_code, int secondary_scrambling_code = 0,
                            Complex phase = 1)
      : power_mw_(power_mw), code_(code), secondary_scrambling_code_(secondary_scrambling_code), phase_(phase) {}
  void add_step(CodeSum& sum, const FramePosition& position) const;

 private:
  double power_mw_;
  StepCode code_;
  int secondary_scrambling_code_;
  Complex phase_;
};

/// The P-CCPCH, in STTD if the cell has two antennas (TS 25.211 5.3.3.3).
class PccpchTransmitter {
 public:
  explicit PccpchTransmitter(double power_mw) : power_mw_(power_mw) {}

  /// Sets the block of the TTI that is running or starts with the next step.
  void set_block(const BchBlock& block) { encoder_.encode(bits_, block); }
  void add_step(CodeSum& sum, const FramePosition& position) const;

 private:
  double power_mw_;
  StepCode code_{pccpch_code};
  BchEncoder encoder_;
  std::array<Bit, bch_frame_bits * bch_tti_frames> bits_{};
};

/// The primary and secondary SCH with half of `power_mw` each, in TSTD on two antennas (TS 25.211 5.3.3.5).
/// Call it after scrambling.
void add_sch_step(DownlinkModulator& modulator, const FramePosition& position, int primary_code, double power_mw);

}  // namespace utra
