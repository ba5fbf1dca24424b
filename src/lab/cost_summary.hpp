#pragma once

#include <deque>

#include "runtime/driver.hpp"
#include "runtime/thread_crew.hpp"
#include "runtime/worker.hpp"
#include "utra/lab/summary.hpp"

namespace utra {

/// The threads beside the stations' own. Declare it after the stations, so that it finishes its jobs before they go.
struct Helpers {
  std::deque<Worker> workers;    ///< Of the UEs.
  std::deque<ThreadCrew> crews;  ///< Of the Node Bs.
};

Percentiles percentiles_of(const DurationHistogram& histogram);

/// The times and loads of a run whose first `nodebs` stations are Node Bs. It stops the UEs' `workers` first.
RunSummary summarise_costs(const DriverResult& result, std::size_t nodebs, Helpers& helpers);

}  // namespace utra
