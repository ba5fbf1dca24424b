// The rows on the HS-DSCH's throughput (TS 25.101 9.2).
#include <fmt/format.h>

#include <map>

#include "lab/conformance/level_search.hpp"
#include "lab/conformance/row_runs.hpp"

namespace utra {
namespace {

constexpr double level_step_db = 2;
constexpr double throughput_run_s = 2.25;
constexpr std::size_t least_fadings = 4;
constexpr std::size_t most_fadings = 40;
constexpr int most_steps_down = 10;

/// Runs at several levels that all have the same fading and noise.
class OneFading {
 public:
  explicit OneFading(RowRuns& runs) : runs_(runs), seed_(runs.next_random().next()) {}

  /// The level at which it just has the row's throughput, from the two steps around it. The search starts at `step`
  /// below the limit, and leaves it where it ended.
  double crossing_db(int& step) {
    const double wanted_kbps = runs_.row.kbps;
    // The cell has no room for more than half its power, so a level above the limit is extrapolated.
    while (step > 0 && kbps_at(step) < wanted_kbps) {
      --step;
    }
    while (step < most_steps_down && kbps_at(step + 1) >= wanted_kbps) {
      ++step;
    }
    const double fall_kbps = std::max(kbps_at(step) - kbps_at(step + 1), 1e-3);
    return level_db(step) - level_step_db * std::clamp((kbps_at(step) - wanted_kbps) / fall_kbps, -2.0, 1.0);
  }

 private:
  [[nodiscard]] double level_db(int step) const { return runs_.row.required_db - level_step_db * step; }

  double kbps_at(int step) {
    if (!kbps_.contains(step)) {
      const RunSummary summary = runs_.run(conditions_at(runs_.row, level_db(step)), throughput_run_s, {}, seed_);
      kbps_[step] = summary.links.front().downlink.high_speed.value_or(HarqSummary()).first.throughput_kbps;
    }
    return kbps_[step];
  }

  RowRuns& runs_;
  std::uint64_t seed_;
  std::map<int, double> kbps_;
};

}  // namespace

void measure_throughput(RowRuns& runs) {
  std::vector<double> levels_db;
  MeasuredLevel level;
  int step = 1;
  const auto is_open = [&] {
    return level.high_db - level.db > runs.precision_db ||
           (level.low_db < runs.row.required_db && level.high_db > runs.row.required_db);
  };
  while (levels_db.size() < least_fadings || (levels_db.size() < most_fadings && is_open())) {
    levels_db.push_back(OneFading(runs).crossing_db(step));
    level = levels_db.size() > 1 ? mean_with_interval(levels_db) : level;
  }
  runs.judge_upper_limit(level);
  runs.result.note = fmt::format("for {:g} kbit/s; {} fadings", runs.row.kbps, levels_db.size());
}

}  // namespace utra
