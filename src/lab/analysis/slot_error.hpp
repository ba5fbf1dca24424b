#pragma once

#include "lab/analysis/locked_signal.hpp"
#include "utra/lab/analysis.hpp"

namespace utra {

struct SlotError {
  double error_share = 0;      ///< The square of the EVM.
  double peak_code_share = 0;  ///< The same of the worst code.
  double sch_power = 0;
};

/// Rebuilds a slot from its own decisions and levels, and compares it with that (TS 25.104 6.8, TS 25.101 6.8).
SlotError error_of_slot(const LockedSignal& signal, const LockedSignal::Slot& slot,
                        std::span<const AnalysedChannel> channels);

}  // namespace utra
