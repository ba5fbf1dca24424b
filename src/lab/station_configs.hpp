#pragma once

#include <span>

#include "utra/core/random.hpp"
#include "utra/lab/scenario.hpp"

namespace utra {

/// Each part of a run draws from its own branch of the scenario's seed.
enum class SeedUse : std::uint64_t { air, nodeb, ue };

inline Random random_for(const Scenario& scenario, SeedUse use) {
  return Random(scenario.seed).fork(static_cast<std::uint64_t>(use));
}

/// The part of a scenario that the controller of some cells knows. It holds nothing of the channel.
inline NetworkConfig network_config(const Scenario& scenario, std::span<const int> cells, const Leads& leads) {
  NetworkConfig config{.leads = leads, .seed = random_for(scenario, SeedUse::nodeb).fork(cells.front()).next()};
  for (const int cell : cells) {
    config.cells.push_back(scenario.cells[cell].config);
  }
  for (const ScenarioUe& ue : scenario.ues) {
    if (std::find(cells.begin(), cells.end(), ue.link.cell) != cells.end()) {
      config.links.push_back(ue.link);
    }
  }
  return config;
}

/// The part of a scenario that RRC would tell a UE.
inline UeConfig ue_config(const Scenario& scenario, int ue, const Leads& leads) {
  UeConfig config{.link = scenario.ues[ue].link,
                  .leads = leads,
                  .downlink_frequency_hz = scenario.radio.downlink_frequency_hz,
                  .uplink_frequency_hz = scenario.radio.uplink_frequency_hz,
                  .seed = random_for(scenario, SeedUse::ue).fork(ue).next()};
  for (const ScenarioCell& cell : scenario.cells) {
    if (cell.config.carrier == scenario.cells[config.link.cell].config.carrier) {
      config.cells.push_back(cell.config);
    }
  }
  return config;
}

}  // namespace utra
