#include <fmt/format.h>

#include "cli/console.hpp"
#include "cli/scenario_run.hpp"
#include "lab/json.hpp"
#include "utra/lab/waveform.hpp"

namespace utra::cli {
namespace {

Waveform waveform_of(const GenerateArguments& arguments) {
  const WaveformOptions options{arguments.rate_hz, arguments.frames};
  if (arguments.test_model) {
    return test_model_waveform(*arguments.test_model, arguments.dpchs, arguments.scrambling_code, options);
  }
  const ScenarioSignal signal = arguments.signal == "uplink"       ? ScenarioSignal::uplink
                                : arguments.signal == "downlink-2" ? ScenarioSignal::downlink_2
                                                                   : ScenarioSignal::downlink_1;
  std::vector<std::string> overrides;
  if (arguments.reference_channel) {
    overrides = reference_channel_overrides(signal == ScenarioSignal::uplink ? Direction::uplink : Direction::downlink,
                                            *arguments.reference_channel);
  }
  overrides.insert(overrides.end(), arguments.overrides.begin(), arguments.overrides.end());
  return scenario_waveform(load_scenario(arguments.scenario, overrides), signal, arguments.start_s, options);
}

}  // namespace

ExitStatus generate(const GenerateArguments& arguments) {
  const Waveform waveform = waveform_of(arguments);
  const std::string file =
      write_waveform(waveform, {arguments.output, arguments.format, arguments.level_dbfs, arguments.force}).string();
  const double peak_dbfs = arguments.level_dbfs + waveform.peak_db();
  print_result(arguments.json ? dump({{"file", file},
                                      {"description", waveform.description},
                                      {"samples", waveform.samples.size()},
                                      {"rate_hz", waveform.rate_hz},
                                      {"level_dbfs", arguments.level_dbfs},
                                      {"peak_dbfs", peak_dbfs}})
                              : fmt::format("{}: {}; {} samples at {} Msps, {} dBFS with peaks at {:.1f}\n", file,
                                            waveform.description, waveform.samples.size(), waveform.rate_hz / 1e6,
                                            arguments.level_dbfs, peak_dbfs));
  return success;
}

}  // namespace utra::cli
