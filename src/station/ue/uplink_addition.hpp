#pragma once

#include "utra/core/samples.hpp"
#include "utra/framing/timing.hpp"
#include "utra/procedures/uplink_power_control.hpp"

namespace utra {

/// Channels that a UE sends beside its DPCCH and DPDCHs, under the same scrambling code and power limit.
class UplinkAddition : public UplinkLoad {
 public:
  struct Slot {
    FramePosition position;
    bool with_data;     ///< The power control preamble is over.
    double dpch_power;  ///< Of the DPCCH and DPDCHs, over the DPCCH's.
    double dpcch_dbm;   ///< Of the last slot that was sent.
  };

  /// The uplink has stopped, and will start anew.
  virtual void restart() = 0;

  /// Called for each slot while the transmitter is on, also in gaps. False if the slot is to be left out.
  virtual bool begin_slot(const Slot& slot) = 0;

  virtual void add_step(IqSpan chips, const FramePosition& position, float dpcch_amplitude) = 0;
};

}  // namespace utra
