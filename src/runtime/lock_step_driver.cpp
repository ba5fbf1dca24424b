#include "runtime/simulation.hpp"

namespace utra {
namespace {

/// One station's turns: a step each, or a slot.
class Turns {
 public:
  Turns(const Simulation& simulation, std::size_t port, int steps)
      : simulation_(simulation),
        port_(static_cast<int>(port)),
        station_(*simulation.stations[port]),
        received_(station_.receive_antennas(), steps),
        transmitted_(station_.transmit_antennas(), steps),
        in_(received_.whole()),
        out_(transmitted_.whole()) {}

  void take_step(StationCosts& costs) {
    hear(in_);
    const double began_s = wall_time_s();
    station_.receive(in_);
    station_.transmit(out_);
    costs.cpu_s += wall_time_s() - began_s;
    simulation_.air.transmit(port_, out_);
  }

  void take_slot(StationCosts& costs) {
    for (int step = 0; step < steps_per_slot; ++step) {
      hear(received_.step(step));
    }
    const double began_s = thread_time_s();
    station_.run_slot(in_, out_);
    const double compute_s = thread_time_s() - began_s;
    costs.cpu_s += compute_s;
    costs.slot_compute.add(compute_s);
    for (int step = 0; step < steps_per_slot; ++step) {
      simulation_.air.transmit(port_, transmitted_.step(step));
    }
  }

 private:
  void hear(const AntennaViews& antennas) {
    simulation_.air.receive(port_, antennas);
    if (simulation_.watch_reception) {
      simulation_.watch_reception(port_, antennas);
    }
  }

  const Simulation& simulation_;
  int port_;
  Station& station_;
  AntennaBlock received_;
  AntennaBlock transmitted_;
  AntennaViews in_;
  AntennaViews out_;
};

}  // namespace

DriverResult run_lock_step(const Simulation& simulation) {
  const std::size_t count = simulation.stations.size();
  const bool by_slots = std::ranges::all_of(
      simulation.stations, [](const Station* station) { return station->lead_slots() >= min_realtime_lead_slots; });
  const int stride = by_slots ? steps_per_slot : 1;
  DriverResult result{.air_time_s = simulation.seconds, .costs = std::vector<StationCosts>(count)};
  std::vector<std::int64_t> steps(count);
  std::vector<Turns> turns;
  turns.reserve(count);
  for (std::size_t port = 0; port < count; ++port) {
    turns.emplace_back(simulation, port, stride);
  }
  const double wall_start_s = wall_time_s();
  const double thread_start_s = thread_time_s();
  transmit_leads(simulation);

  while (const std::optional<std::size_t> next = next_station(simulation, steps, stride)) {
    const std::size_t port = *next;
    by_slots ? turns[port].take_slot(result.costs[port]) : turns[port].take_step(result.costs[port]);
    steps[port] += stride;
    if (port == 0 && steps[port] % steps_per_frame == 0) {
      const double air_time_s =
          std::min(received_until(simulation.air, 0, steps[0]) / sample_rate_hz, simulation.seconds);
      if (!simulation.poll(air_time_s)) {
        result.air_time_s = air_time_s;
        break;
      }
    }
  }
  result.wall_time_s = wall_time_s() - wall_start_s;
  // The processor's clock is too slow to read at each step, so wall time stands in, less the share spent waiting.
  const double running_share = by_slots ? 1 : (thread_time_s() - thread_start_s) / result.wall_time_s;
  for (StationCosts& costs : result.costs) {
    costs.cpu_s *= running_share;
  }
  return result;
}

}  // namespace utra
