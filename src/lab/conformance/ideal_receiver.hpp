#pragma once

#include "lab/conformance/level_search.hpp"
#include "lab/conformance/requirements.hpp"
#include "utra/core/random.hpp"
#include "utra/lab/scenario.hpp"

// The yardstick of the benchmarks, and the only receiver that is told the truth: a rake or an equaliser that knows
// every path's gain and noise, the timing, the antenna weights and the TFCI. It works on symbols, with Gaussian
// interference and no SCH, and has the real coding chain.
namespace utra {

/// The equaliser covers one transmit antenna and paths that stay in place. `scenario` gives the row's conditions.
bool has_ideal_receiver(const Requirement& row, const Scenario& scenario);

/// The blocks of the DTCH or the RACH over `seconds`.
ErrorPoint run_ideal_receiver(const Requirement& row, const Scenario& scenario, double level_db, double seconds,
                              Random random);

/// The Ec/N0 that a preamble needs in white noise, from theory, for a detector that knows the noise and has one
/// hypothesis for each chip of its window. It cannot know the delay or the phase, as they are what it looks for.
double ideal_preamble_level_db(const Requirement& row);

}  // namespace utra
