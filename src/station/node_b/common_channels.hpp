#pragma once

#include <optional>

#include "modem/downlink/common_transmitters.hpp"
#include "modem/downlink/ocns_transmitter.hpp"
#include "station/reporter.hpp"
#include "utra/station/config.hpp"

namespace utra {

/// What a cell sends to everyone: the CPICHs, the P-CCPCH with the BCH, the SCH, and the OCNS that keeps its power
/// constant. In an idle period it sends nothing at all.
class CommonChannels {
 public:
  CommonChannels(const CellConfig& cell, std::span<const OvsfCode> used_codes, Random random, const Reporter& report);

  /// Adds to the other channels in `sum`, and has it all spread unless the step is `skipped`. `step` is on the cell's
  /// count.
  void finish_step(DownlinkModulator& modulator, CodeSum& sum, std::int64_t step, bool skipped);

 private:
  void load_bch(std::int64_t frame);
  bool in_idle_period(std::int64_t step);

  Reporter report_;
  int scrambling_code_;
  double fill_to_mw_;
  double cpich_mw_;
  double secondary_cpich_mw_ = 0;
  double pccpch_mw_;
  double sch_mw_;
  double uplink_interference_dbm_;
  CpichTransmitter cpich_;
  std::optional<CpichTransmitter> secondary_cpich_;
  PccpchTransmitter pccpch_;
  OcnsTransmitter ocns_;
  std::optional<IdlePeriods> idle_periods_;
};

}  // namespace utra
