#pragma once

#include <deque>

#include "lab/dashboard/dashboard.hpp"
#include "lab/link_statistics.hpp"
#include "lab/payload/payloads.hpp"
#include "lab/recorder.hpp"
#include "lab/trace_writer.hpp"
#include "radio/file.hpp"
#include "runtime/report_queue.hpp"
#include "utra/lab/loopback.hpp"

namespace utra {

/// All that a run writes and tells: trace, recordings, payloads, dashboard, progress and the links' part of the
/// summary. Only the queues and probes are for other threads.
class RunOutputs {
 public:
  struct Scope {
    Ends ends;
    std::optional<double> seconds;
    bool needs_end = false;  ///< Without `seconds`, the run gets the length that its payloads need.
  };
  /// Takes each step of a stream. It is empty unless the run is recorded.
  using Probe = std::function<void(std::span<const ConstIqSpan>)>;

  RunOutputs(const Scenario& scenario, const RunOptions& options, const Scope& scope);

  [[nodiscard]] std::optional<double> seconds() const { return scope_.seconds; }
  [[nodiscard]] const Payloads& payloads() const { return payloads_; }

  /// An observer for one station.
  StationObserver& add_queue(std::size_t links) {
    return queues_.emplace_back(links, dashboard_ ? &dashboard_->pictures() : nullptr);
  }

  /// `watcher` gets each report as it is taken from its queue.
  void watch_reports(std::function<void(const Report&)> watcher) { watcher_ = std::move(watcher); }

  Probe record_downlink(const RecordedStream& stream);
  Probe record_uplink(const RecordedStream& stream);
  Probe record_received(Direction direction, int antennas, const RecordedStream& stream);

  /// Starts the server and opens the files, after checking that none would be overwritten unasked.
  void open(const WatchedRun& run);

  /// False if the run is to end.
  bool poll(double air_time_s);

  /// Closes the files and fills in the links, events and warnings. `summary.seconds` must be set.
  void finish(RunSummary& summary);

 private:
  Probe record(const std::vector<std::string>& names, Direction direction, const RecordedStream& stream);
  [[nodiscard]] int index_of_link(int id) const;
  void drain();

  const Scenario& scenario_;
  const RunOptions& options_;
  Scope scope_;
  std::deque<ReportQueue> queues_;
  std::function<void(const Report&)> watcher_;
  LinkStatistics statistics_;
  Payloads payloads_;
  std::optional<TraceWriter> trace_;
  std::deque<Recorder> recorders_;
  std::optional<Dashboard> dashboard_;
  std::optional<OutputFile> report_;
};

}  // namespace utra
