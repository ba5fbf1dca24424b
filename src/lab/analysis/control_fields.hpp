#pragma once

#include "lab/analysis/locked_signal.hpp"
#include "utra/lab/analysis.hpp"

namespace utra {

/// Names a channel. If it is a DPCH or DPCCH, finds its slot format and frame offset and reads its slots.
/// The signal's first sample is at `start_s`.
void read_control_fields(AnalysedChannel& channel, const LockedSignal& signal, double start_s);

}  // namespace utra
