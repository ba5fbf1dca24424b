#pragma once

#include <atomic>

#include "lab/conformance/conditions.hpp"
#include "lab/tapped_loopback.hpp"
#include "utra/core/random.hpp"
#include "utra/lab/conformance.hpp"

namespace utra {

/// Thrown out of a row when the whole run is to end.
struct RowInterrupted {};

/// The runs of one row, and its result so far. Their seeds follow from the row's id alone.
class RowRuns {
 public:
  RowRuns(const Requirement& requirement, const ConformanceOptions& options, const std::atomic<bool>& stopping);

  [[nodiscard]] Random next_random();
  [[nodiscard]] Scenario conditions(const Keys& keys) const;
  /// The conditions with a length and the next seed.
  [[nodiscard]] Scenario scenario(const Keys& keys, double seconds);
  RunSummary run(const Keys& keys, double seconds, const LoopbackTaps& taps = {},
                 std::optional<std::uint64_t> seed = {});

  /// Sets the measured level, the margin and a verdict that holds for the whole interval.
  void judge_upper_limit(const MeasuredLevel& level);
  void judge_lower_limit(const MeasuredLevel& level);

  const Requirement& row;
  const double precision_db;
  ConformanceResult result;

 private:
  bool equaliser_;
  Random random_;
  const std::atomic<bool>& stopping_;
};

// One for each kind of row.
void measure_error_rate(RowRuns& runs);
void measure_throughput(RowRuns& runs);
void measure_controlled_power(RowRuns& runs);
void measure_convergence(RowRuns& runs);
void measure_power_steps(RowRuns& runs);
void check_tpc_combining(RowRuns& runs);
void check_out_of_sync(RowRuns& runs);
void measure_modulation(RowRuns& runs);

}  // namespace utra
