#pragma once

#include "utra/lab/scenario.hpp"

// Signals for a signal generator. Each is one period of a loop that has no seam.
namespace utra {

struct WaveformOptions {
  double rate_hz = sample_rate_hz;
  /// Without it, the fewest that make a whole number of samples; for a scenario, a multiple of 8.
  std::optional<int> frames;
};

struct Waveform {
  IqBuffer samples;  ///< Of mean power 1. The first starts a frame.
  double rate_hz = 0;
  std::string description;
  std::optional<double> centre_frequency_hz;

  /// The highest I or Q over the root of the mean power.
  [[nodiscard]] double peak_db() const;
};

/// Test model 1..5 of TS 25.141 6.1.1. Model 1 has 16, 32 or 64 DPCHs, model 3 has 16 or 32, and model 5 has 6, 14 or
/// 30; by default the most.
Waveform test_model_waveform(int number, std::optional<int> dpchs, int scrambling_code, const WaveformOptions& options);

enum class ScenarioSignal { downlink_1, downlink_2, uplink };

/// What leaves the first cell or UE of a loopback, from the first multiple of 8 frames at or after `start_s`.
Waveform scenario_waveform(const Scenario& scenario, ScenarioSignal signal, double start_s,
                           const WaveformOptions& options);

/// Scenario keys for a reference channel such as "64", with PN9 and at constant power.
std::vector<std::string> reference_channel_overrides(Direction direction, const std::string& channel);

struct WaveformFile {
  /// SigMF if it has no extension or one of SigMF's; otherwise raw.
  std::filesystem::path path;
  std::optional<std::string> format;  ///< Without it, what the extension implies, or cf32_le.
  double level_dbfs = -14;
  bool overwrite = false;
};

/// Returns the name of the file with the samples. Throws InputError if they would clip, and IoError.
std::filesystem::path write_waveform(const Waveform& waveform, const WaveformFile& file);

}  // namespace utra
