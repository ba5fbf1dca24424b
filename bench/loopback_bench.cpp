#include <benchmark/benchmark.h>

#include "utra/lab/loopback.hpp"

namespace utra {
namespace {

void loopback(benchmark::State& state, const char* model) {
  const Scenario scenario = load_scenario({}, {std::string("ue.channel.model=") + model, "seconds=10"});
  while (state.KeepRunning()) {
    const RunSummary summary = run_loopback(scenario);
    if (!summary.all_in_sync()) {
      state.SkipWithError("the link did not hold");
    }
    state.counters["realtime_factor"] = summary.realtime_factor;
    state.counters["nodeb_load"] = summary.nodeb_load;
    state.counters["ue_load"] = summary.ue_load;
  }
}

BENCHMARK_CAPTURE(loopback, case1, "case1")->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(loopback, case3, "case3")->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace utra
