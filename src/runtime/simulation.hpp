#pragma once

#include <functional>

#include "propagation/air.hpp"
#include "runtime/clocks.hpp"
#include "runtime/driver.hpp"

namespace utra {

/// Stations on a simulated air. Station n is on port n.
struct Simulation {
  Air& air;
  std::vector<Station*> stations;
  double seconds = 0;
  Poll poll;
  /// So many of the first stations share a controller, and must not run at the same time.
  std::size_t coupled_stations = 0;
  /// In lock-step, it sees each step that a station is about to receive.
  std::function<void(std::size_t port, std::span<const ConstIqSpan>)> watch_reception;
};

/// The PortConfig::max_lead_samples that either driver needs for stations of that lead.
constexpr int max_lead_samples(int lead_slots) {
  return (Station::lead_steps(lead_slots) + 1) * samples_per_step + (lead_slots > 0 ? 2 * samples_per_slot : 0);
}

/// Runs the stations in turn on this thread, as fast as it can: a slot each if all have the lead for real
/// time, or else a step.
DriverResult run_lock_step(const Simulation& simulation);

/// Runs each station on a thread of its own, while another stands in for the radios and keeps to `pacer`.
/// The stations see what they would in lock-step, unless a deadline is missed.
DriverResult run_paced(const Simulation& simulation, Pacer& pacer, bool with_priority);

/// Sends each station's first Station::lead_steps() steps into the air.
void transmit_leads(const Simulation& simulation);

/// The air time, in samples, up to which a station has received after `steps` steps.
inline double received_until(const Air& air, std::size_t port, std::int64_t steps) {
  return air.clock(static_cast<int>(port))
      .air_time(static_cast<double>(Station::receive_start + steps * samples_per_step));
}

/// The station whose next `stride` steps end first, given the steps that each has had. It cannot depend on anything
/// that the others have yet to send. None once each has had every slot that starts within the run.
std::optional<std::size_t> next_station(const Simulation& simulation, std::span<const std::int64_t> steps, int stride);

}  // namespace utra
