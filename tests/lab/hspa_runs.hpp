#pragma once

#include "lab/runs.hpp"

namespace utra::test {

inline RunSummary run_example(const std::string& name, const Overrides& overrides) {
  return run_loopback(load_scenario(std::string(UTRAPHY_EXAMPLES_DIR "/") + name + ".toml", overrides));
}

inline HarqSummary hs_dsch_of(const RunSummary& summary, int link = 0) {
  return summary.links[link].downlink.high_speed.value_or(HarqSummary());
}

inline HarqSummary edch_of(const RunSummary& summary, int link = 0) {
  return summary.links[link].uplink.high_speed.value_or(HarqSummary());
}

/// Of the slots from `first` on, "x" for each in which the UE sends anything.
template <typename Watch>
std::string uplink_pattern(const Watch& air, int first, int count) {
  std::string text;
  for (int slot = first; slot < first + count; ++slot) {
    text += air.uplink_power_mw(slot) > 0 ? 'x' : '.';
  }
  return text;
}

}  // namespace utra::test
