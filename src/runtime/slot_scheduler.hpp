#pragma once

#include <functional>

#include "runtime/antenna_block.hpp"
#include "runtime/duration_histogram.hpp"
#include "utra/station/station.hpp"

namespace utra {

/// What running a station has cost.
struct StationCosts {
  double cpu_s = 0;
  std::int64_t deadline_misses = 0;
  DurationHistogram slot_compute;   ///< Processor time of the station's own thread, if it runs a slot at a time.
  DurationHistogram wake_up_delay;  ///< From a slot's arrival to the start of its work, in real time.
};

/// Ticks one station once a slot against deadlines. A late slot is counted and skipped; the station's time moves on.
class SlotScheduler {
 public:
  /// How long ago a time on the station's clock was, in seconds.
  using Lateness = std::function<double(SampleTime)>;

  SlotScheduler(Station& station, Lateness lateness) : station_(station), lateness_(std::move(lateness)) {}

  /// Takes the next received slot and fills the slot to transmit, or marks it lost.
  void run_slot(AntennaBlock& transmitted, AntennaBlock& received);

  [[nodiscard]] const StationCosts& costs() const { return costs_; }

 private:
  Station& station_;
  Lateness lateness_;
  std::int64_t slots_ = 0;
  StationCosts costs_;
};

}  // namespace utra
