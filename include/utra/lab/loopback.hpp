#pragma once

#include <functional>

#include "utra/lab/scenario.hpp"
#include "utra/lab/summary.hpp"
#include "utra/station/traffic.hpp"

namespace utra {

/// The live page and its API; see docs/dashboard.md.
struct ServeOptions {
  std::string address = "8214";  ///< "PORT" on loopback, or "IP:PORT". Port 0 is any free one.
  std::optional<std::string> token;
  std::function<void(const std::string& url)> started;
};

/// What a run writes and tells while it goes.
struct RunOptions {
  std::optional<std::filesystem::path> trace_file;
  std::optional<std::filesystem::path> record_directory;
  bool overwrite = false;
  /// Called about once per frame of air time. Returning false ends the run, with everything written and summed up.
  std::function<bool(double air_time_s, const std::vector<LinkSummary>& links)> progress;
  /// The caller's own MAC at the UEs and at the network. Its calls run on the stations' slot paths.
  TrafficByLink ue_traffic;
  TrafficByLink network_traffic;
  /// A served loopback keeps to the wall clock, and has no end unless the scenario gives one.
  std::optional<ServeOptions> serve;
  std::optional<std::filesystem::path> report_file;
};

enum class Pace { lock_step, realtime };

/// The lead of a run in real time whose scenario names none.
inline constexpr int default_realtime_lead_slots = 4;

/// Runs the scenario's Node Bs and UEs against each other through the simulated air.
RunSummary run_loopback(const Scenario& scenario, const RunOptions& options = {}, Pace pace = Pace::lock_step);

}  // namespace utra
