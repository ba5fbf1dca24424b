#include "runtime/slot_scheduler.hpp"

#include "runtime/clocks.hpp"

namespace utra {
namespace {

/// This far behind, the station drops what it receives too, so that it catches up even on a host that is too slow.
constexpr double hopeless_lateness_s = 0.02;

}  // namespace

void SlotScheduler::run_slot(AntennaBlock& transmitted, AntennaBlock& received) {
  const SampleTime start = slots_++ * samples_per_slot;
  const SampleTime deadline = start + Station::lead_steps(station_.lead_slots()) * samples_per_step;
  costs_.wake_up_delay.add(lateness_(start + Station::receive_start + samples_per_slot));
  const double lateness_s = lateness_(deadline);
  transmitted.lost = lateness_s > 0;
  received.lost = received.lost || lateness_s > hopeless_lateness_s;

  const double began_s = thread_time_s();
  station_.run_slot(received.lost ? AntennaViews() : received.whole(),
                    transmitted.lost ? AntennaViews() : transmitted.whole());
  const double compute_s = thread_time_s() - began_s;
  costs_.cpu_s += compute_s;
  if (!transmitted.lost) {
    costs_.slot_compute.add(compute_s);
  }
  if (!transmitted.lost && lateness_(deadline) > 0) {
    transmitted.lost = true;
    station_.last_slot_dropped();
  }
  costs_.deadline_misses += transmitted.lost ? 1 : 0;
}

}  // namespace utra
