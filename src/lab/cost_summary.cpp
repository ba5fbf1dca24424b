#include "lab/cost_summary.hpp"

namespace utra {
namespace {

StationCosts total_of(std::span<const StationCosts> stations) {
  StationCosts total;
  for (const StationCosts& costs : stations) {
    total.cpu_s += costs.cpu_s;
    total.deadline_misses += costs.deadline_misses;
    total.slot_compute.add(costs.slot_compute);
    total.wake_up_delay.add(costs.wake_up_delay);
  }
  return total;
}

std::optional<StationTiming> timing_of(const StationCosts& costs) {
  if (costs.slot_compute.count() == 0 && costs.wake_up_delay.count() == 0) {
    return std::nullopt;
  }
  return StationTiming{percentiles_of(costs.slot_compute), percentiles_of(costs.wake_up_delay),
                       costs.wake_up_delay.count() > 0};
}

double ratio_or_zero(double value, double per) {
  return per > 0 ? value / per : 0;
}

}  // namespace

Percentiles percentiles_of(const DurationHistogram& histogram) {
  return {histogram.percentile_us(0.5), histogram.percentile_us(0.99), histogram.percentile_us(0.999),
          histogram.worst_us()};
}

RunSummary summarise_costs(const DriverResult& result, std::size_t nodebs, Helpers& helpers) {
  StationCosts nodeb = total_of(std::span(result.costs).first(nodebs));
  for (ThreadCrew& crew : helpers.crews) {
    nodeb.cpu_s += crew.stop();
  }
  StationCosts ue = total_of(std::span(result.costs).subspan(nodebs));
  for (Worker& worker : helpers.workers) {
    worker.stop();
    ue.cpu_s += worker.cpu_s();
    ue.deadline_misses += worker.late_jobs();
  }
  return {.seconds = result.air_time_s,
          .realtime_factor = ratio_or_zero(result.air_time_s, result.wall_time_s),
          .nodeb_load = ratio_or_zero(nodeb.cpu_s, result.air_time_s),
          .ue_load = ratio_or_zero(ue.cpu_s, result.air_time_s),
          .deadline_misses = nodeb.deadline_misses + ue.deadline_misses,
          .nodeb_timing = timing_of(nodeb),
          .ue_timing = timing_of(ue)};
}

}  // namespace utra
