#pragma once

#include <functional>
#include <memory>

#include "runtime/report_queue.hpp"
#include "utra/lab/loopback.hpp"
#include "utra/station/loop_change.hpp"
#include "utra/station/station.hpp"

namespace utra {

class Air;

/// The stations of a run, and what its controls can reach. A link is named by its index in the run's scenario.
struct WatchedRun {
  std::vector<Station*>& stations;  ///< Node Bs, then UEs. Each is replaced by one that is watched.
  std::size_t nodebs = 0;
  int cell = 0;  ///< The one on the first antenna of the first Node B.
  Leads leads;
  std::function<void(int link, const LoopChange&)> change_loops;
  Air* air = nullptr;                   ///< None on a radio.
  std::function<RadioFaults()> faults;  ///< None in a loopback.
  bool runs_free = false;               ///< Nothing else keeps it to the wall clock.
};

/// Follows a run for the live page and for the report. All but pictures() is for the thread that polls the run.
class Dashboard {
 public:
  Dashboard(const Scenario& scenario, const RunOptions& options);
  ~Dashboard();

  PictureBoxes& pictures() { return pictures_; }

  /// Starts the server, if there is to be one.
  void watch(const WatchedRun& run);

  void add(const Report& report);
  void poll(double air_time_s, const std::vector<LinkSummary>& links);

  [[nodiscard]] std::string report_page(const RunSummary& summary);

 private:
  class View;

  const Scenario& scenario_;
  const RunOptions& options_;
  PictureBoxes pictures_;
  std::unique_ptr<View> view_;
};

}  // namespace utra
