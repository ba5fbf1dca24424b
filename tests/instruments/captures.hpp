#pragma once

#include "dsp/oscillator.hpp"
#include "lab/runs.hpp"
#include "utra/lab/waveform.hpp"

namespace utra::test {

/// The first 80 ms of a cell with one antenna.
inline Waveform cell_waveform(int scrambling_code, double rate_hz = sample_rate_hz) {
  const Overrides keys{"cell.scrambling_code=" + std::to_string(scrambling_code), "ue.downlink.diversity=none"};
  return scenario_waveform(load_scenario({}, keys), ScenarioSignal::downlink_1, 0, {rate_hz});
}

inline void shift(Waveform& waveform, double offset_hz) {
  Oscillator(waveform.rate_hz, offset_hz).mix(waveform.samples.span(), waveform.samples.span());
}

template <typename Change>
void change_samples(Waveform& waveform, Change change) {
  for (std::size_t n = 0; n < waveform.samples.size(); ++n) {
    waveform.samples.set(n, change(waveform.samples[n], n));
  }
}

/// A SigMF recording that lasts as long as this does.
struct Recording {
  explicit Recording(const Waveform& waveform) : input{write_waveform(waveform, {directory / "air", {}, -25})} {}

  TemporaryDirectory directory;
  IqInput input;
};

}  // namespace utra::test
