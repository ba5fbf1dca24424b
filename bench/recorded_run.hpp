#pragma once

#include "lab/tapped_loopback.hpp"

namespace utra {

/// What one station received in a loopback. A station that gets it again does just what it did then.
struct RecordedRun {
  RecordedRun(Scenario own_scenario, Direction direction) : scenario(std::move(own_scenario)) {
    const auto keep = [&](std::span<const ConstIqSpan> step) {
      antennas.resize(step.size(), IqBuffer(step.size() == antennas.size() ? 0 : capacity()));
      for (std::size_t n = 0; n < step.size(); ++n) {
        copy_samples(antennas[n].subspan(steps * samples_per_step, samples_per_step), step[n]);
      }
      ++steps;
    };
    LoopbackTaps taps;
    (direction == Direction::uplink ? taps.uplink_received : taps.downlink_received) = keep;
    summary = run_tapped_loopback(scenario, {}, taps);
  }

  [[nodiscard]] std::size_t capacity() const {
    return static_cast<std::size_t>(scenario.seconds.value_or(0) * sample_rate_hz) + 2 * samples_per_slot;
  }

  [[nodiscard]] std::vector<ConstIqSpan> slot(int index) const {
    std::vector<ConstIqSpan> views;
    views.reserve(antennas.size());
    for (const IqBuffer& antenna : antennas) {
      views.push_back(antenna.subspan(std::size_t{samples_per_slot} * index, samples_per_slot));
    }
    return views;
  }

  [[nodiscard]] int slots() const { return steps / steps_per_slot; }

  Scenario scenario;
  RunSummary summary;
  std::vector<IqBuffer> antennas;
  int steps = 0;
};

}  // namespace utra
