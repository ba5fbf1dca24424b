#include <benchmark/benchmark.h>
#include <unistd.h>

#include <fstream>

#include "dsp/filter_design.hpp"
#include "dsp/kernels.hpp"
#include "dsp/noise_source.hpp"
#include "modem/search/cell_searcher.hpp"
#include "recorded_run.hpp"
#include "utra/codes/scrambling.hpp"
#include "utra/codes/synchronisation.hpp"
#include "utra/lab/scan.hpp"

namespace utra {
namespace {

constexpr int cell_code = 300;

IqBuffer noise() {
  IqBuffer capture(CellSearcher::preferred_samples);
  NoiseSource(Random(1)).add_to(capture.span(), 1);
  return capture;
}

/// CPICH at -10 dB and SCH at -12 dB; the noise stands in for the other channels.
IqBuffer cell_in_noise() {
  const IqBuffer code = downlink_scrambling_code(primary_code_number(cell_code));
  const std::vector<float> pulse = root_raised_cosine(samples_per_chip, 8, 0.22);
  const Complex pilot = Complex(1, 1) * static_cast<float>(amplitude_from_db(-10) / 2);
  const Complex sch = Complex(1, 1) * static_cast<float>(-amplitude_from_db(-12) / 2);
  IqBuffer capture = noise();
  IqBuffer impulses(capture.size() + pulse.size());
  for (int chip = 0; chip < CellSearcher::preferred_samples / samples_per_chip; ++chip) {
    Complex value = pilot * code[chip % chips_per_frame];
    if (const int n = chip % chips_per_slot; n < sync_code_chips) {
      const int number =
          secondary_sync_code_number(cell_code / primary_codes_per_group, chip % chips_per_frame / chips_per_slot);
      value += sch * (primary_sync_code()[n] + secondary_sync_code(number)[n]);
    }
    impulses.set(samples_per_chip * chip, value);
  }
  kernels::add_path(capture.span(), impulses.span(), pulse, 1, 0);
  return capture;
}

void cell_search(benchmark::State& state, bool cell_present, std::optional<int> wanted) {
  const IqBuffer capture = cell_present ? cell_in_noise() : noise();
  CellSearcher searcher({.scrambling_code = wanted});
  std::size_t cells = 0;
  while (state.KeepRunning()) {
    cells = searcher.search(capture.span()).size();
  }
  state.counters["cells"] = static_cast<double>(cells);
}

/// Scans a file of what a UE receives for all cells. It is just so long that it always holds a whole BCH block.
void blind_scan(benchmark::State& state) {
  const RecordedRun run(load_scenario({}, {"cell.scrambling_code=300", "seconds=0.045"}), Direction::downlink);
  const auto path = std::filesystem::temp_directory_path() / ("utraphy-bench-" + std::to_string(getpid()) + ".cf32");
  {
    std::ofstream file(path, std::ios::binary);
    for (int n = 0; n < run.steps * samples_per_step; ++n) {
      const Complex sample = run.antennas.front()[n];
      file.write(reinterpret_cast<const char*>(&sample), sizeof(sample));
    }
  }
  while (state.KeepRunning()) {
    const ScanResult result = scan_file({path, sample_rate_hz, "cf32_le"});
    if (result.cells.empty() || std::ranges::none_of(result.cells.front().bch, &ScannedBlock::crc_ok)) {
      state.SkipWithError("no BCH block was read");
    }
  }
  std::filesystem::remove(path);
}

BENCHMARK(blind_scan)->Iterations(10)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_search, any_cell_found, true, std::nullopt)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_search, any_cell_in_noise, false, std::nullopt)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_search, wanted_cell_found, true, cell_code)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_search, wanted_cell_in_noise, false, cell_code)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_search, wanted_cell_absent_beside_another, true, cell_code - 100)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace utra
