#include <benchmark/benchmark.h>

#include <iostream>

#include "dsp/instruction_set.hpp"
#include "table.hpp"
#include "utra/core/errors.hpp"

namespace {

/// Shows each run on standard error, and keeps the quickest of its repetitions.
class Collector final : public benchmark::ConsoleReporter {
 public:
  Collector() : ConsoleReporter(OO_None) { SetOutputStream(&std::cerr); }

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration || run.error_occurred) {
        continue;
      }
      const benchmark::BenchmarkName& name = run.run_name;
      const double total_s = name.time_type.empty() ? run.cpu_accumulated_time : run.real_accumulated_time;
      utra::Measured latest{total_s / static_cast<double>(run.iterations), {run.counters.begin(), run.counters.end()}};
      utra::Measured& kept = measurements[name.function_name + (name.args.empty() ? "" : "/" + name.args)];
      if (kept.seconds == 0 || latest.seconds < kept.seconds) {
        kept = std::move(latest);
      }
    }
  }

  utra::Measurements measurements;
};

}  // namespace

/// Takes Google Benchmark's options, and the name of an instruction set. With no filter, it runs what the table needs.
int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  try {
    if (argc > 1) {
      utra::use_instruction_set(argv[1]);
    }
    benchmark::AddCustomContext("instruction set", utra::active_instruction_set());
    Collector collector;
    const std::string filter = benchmark::GetBenchmarkFilter();
    benchmark::RunSpecifiedBenchmarks(&collector, filter.empty() ? utra::table_filter() : filter);
    std::cout << utra::speed_table(collector.measurements);
  } catch (const utra::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
  return 0;
}
