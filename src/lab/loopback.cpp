#include <deque>
#include <numeric>

#include "utra/lab/loopback.hpp"

#include "core/require.hpp"
#include "lab/cost_summary.hpp"
#include "lab/paced_loopback.hpp"
#include "lab/run_outputs.hpp"
#include "lab/scenario/table_reader.hpp"
#include "lab/scenario_air.hpp"
#include "lab/station_configs.hpp"
#include "lab/tapped_loopback.hpp"
#include "runtime/simulation.hpp"
#include "utra/station/node_b.hpp"
#include "utra/station/ue.hpp"

namespace utra {
namespace {

struct Driver {
  Pacer* pacer = nullptr;  ///< None for lock-step.
  bool wall_clock = false;
  LoopbackTaps taps;
};

/// Here the peer is the UE.
Leads choose_leads(const RadioSettings& radio, const Driver& driver) {
  const int lead_slots = radio.lead_slots.value_or(driver.pacer != nullptr ? default_realtime_lead_slots : 0);
  const Leads leads{lead_slots, radio.peer_lead_slots.value_or(lead_slots)};
  const int least = std::min(leads.nodeb_slots, leads.ue_slots);
  require(driver.pacer == nullptr || least >= min_realtime_lead_slots,
          "radio.{} = {} leaves no time to compute a slot; allowed with --realtime: {} to {}",
          least == lead_slots ? "lead_slots" : "peer_lead_slots", least, min_realtime_lead_slots, max_lead_slots);
  require(radio.nodeb_threads == 1 || least >= min_realtime_lead_slots,
          "radio.nodeb_threads = {} needs a radio.lead_slots of {} or more at both ends", radio.nodeb_threads,
          min_realtime_lead_slots);
  return leads;
}

/// Links that can move need one controller above all Node Bs. Otherwise each has its own, and can run by itself.
struct Network {
  Network(const Scenario& scenario, const Leads& leads, RunOutputs& outputs)
      : cells(cells_by_nodeb(scenario)),
        coupled(std::any_of(scenario.ues.begin(), scenario.ues.end(),
                            [](const ScenarioUe& ue) { return ue.link.mobile(); })) {
    std::vector<int> all_cells(scenario.cells.size());
    std::iota(all_cells.begin(), all_cells.end(), 0);
    StationObserver* observer = nullptr;
    for (const std::vector<int>& own : cells) {
      if (observer == nullptr || !coupled) {
        const NetworkConfig config = network_config(scenario, coupled ? all_cells : own, leads);
        observer =
            &outputs.add_queue((config.links.size() + 1) * std::min<std::size_t>(config.cells.size(), max_active_set));
        controllers.emplace_back(config, *observer, outputs.payloads().network_traffic());
      }
      nodebs.emplace_back(controllers.back(), scenario.cells[own.front()].config.nodeb, *observer);
    }
  }

  NodeB& nodeb_of(int cell) {
    const auto has_cell = [&](const std::vector<int>& own) { return std::ranges::count(own, cell) > 0; };
    return nodebs[std::ranges::find_if(cells, has_cell) - cells.begin()];
  }

  std::vector<std::vector<int>> cells;
  bool coupled;
  std::deque<Controller> controllers;
  std::deque<NodeB> nodebs;
};

RunSummary run_with(const Scenario& scenario, const RunOptions& options, const Driver& driver) {
  check_references(scenario);
  const Leads leads = choose_leads(scenario.radio, driver);
  RunOutputs outputs(scenario, options, {.seconds = scenario.seconds, .needs_end = !options.serve});
  const double seconds = outputs.seconds().value_or(options.serve ? max_seconds : default_seconds);
  outputs.watch_reports(driver.taps.report);
  JobRunner inline_jobs;
  Network network(scenario, leads, outputs);
  const std::size_t nodebs = network.nodebs.size();
  std::deque<Ue> ues;
  Helpers helpers;
  std::vector<Station*> running;
  for (NodeB& nodeb : network.nodebs) {
    nodeb.set_crew(helpers.crews.emplace_back(scenario.radio.nodeb_threads));
    running.push_back(&nodeb);
  }
  for (int ue = 0; ue < std::ssize(scenario.ues); ++ue) {
    JobRunner& jobs = driver.pacer != nullptr ? helpers.workers.emplace_back(!driver.wall_clock) : inline_jobs;
    const LinkTraffic traffic = traffic_of(outputs.payloads().ue_traffic(), scenario.ues[ue].link.id);
    running.push_back(&ues.emplace_back(ue_config(scenario, ue, leads), outputs.add_queue(1), jobs, traffic));
    if (const std::optional<SecondaryUplinkConfig>& secondary = scenario.ues[ue].link.secondary_uplink) {
      require(secondary->primary_link >= 0 && secondary->primary_link < ue,
              "a secondary uplink must come after its primary one");
      ues[secondary->primary_link].add_secondary_uplink(ues.back());
    }
  }

  std::vector<PortConfig> ports;
  ports.reserve(running.size());
  for (const Station* station : running) {
    ports.push_back({.transmit_antennas = station->transmit_antennas(),
                     .receive_antennas = station->receive_antennas(),
                     .clock = {ports.size() < nodebs ? double{NodeB::frame_origin} : 0},
                     .receive_start = Station::receive_start,
                     .max_lead_samples = max_lead_samples(std::max(leads.nodeb_slots, leads.ue_slots))});
  }
  Air air = make_air(scenario, network.cells, ports);
  air.set_probe(0, driver.taps.downlink_sent ? driver.taps.downlink_sent : outputs.record_downlink({}),
                scenario.cells.front().config.transmit_antennas);
  air.set_probe(static_cast<int>(nodebs),
                driver.taps.uplink_sent ? driver.taps.uplink_sent : outputs.record_uplink({}));
  const auto change_loops = [&](int link, const LoopChange& change) {
    network.nodeb_of(scenario.ues[link].link.cell).change_loops(link, change);
    ues[link].change_loops(change);
  };
  outputs.open({running, nodebs, 0, leads, change_loops, &air, {}, driver.pacer == nullptr});

  const auto watch_reception = [&](std::size_t port, std::span<const ConstIqSpan> antennas) {
    const LoopbackTaps::Samples& tap = port == 0 ? driver.taps.uplink_received : driver.taps.downlink_received;
    if (tap && (port == 0 || port == nodebs)) {
      tap(antennas);
    }
  };
  const Simulation simulation{air,
                              running,
                              seconds,
                              [&](double time_s) { return outputs.poll(time_s); },
                              network.coupled ? nodebs : 0,
                              watch_reception};
  const DriverResult result =
      driver.pacer != nullptr ? run_paced(simulation, *driver.pacer, driver.wall_clock) : run_lock_step(simulation);
  RunSummary summary = summarise_costs(result, nodebs, helpers);
  summary.leads = leads;
  if (result.priority_refused) {
    summary.warnings.emplace_back("real-time priority was refused; raise the rtprio limit for fewer late slots");
  }
  outputs.finish(summary);
  return summary;
}

}  // namespace

RunSummary run_loopback(const Scenario& scenario, const RunOptions& options, Pace pace) {
  WallClockPacer pacer;
  return run_with(scenario, options, pace == Pace::realtime ? Driver{&pacer, true} : Driver());
}

RunSummary run_tapped_loopback(const Scenario& scenario, const RunOptions& options, const LoopbackTaps& taps) {
  return run_with(scenario, options, {.taps = taps});
}

RunSummary run_paced_loopback(const Scenario& scenario, const RunOptions& options, Pacer& pacer) {
  return run_with(scenario, options, {&pacer});
}

}  // namespace utra
