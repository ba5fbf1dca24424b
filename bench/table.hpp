#pragma once

#include <map>
#include <string>

namespace utra {

/// Of one iteration of a benchmark.
struct Measured {
  double seconds = 0;
  std::map<std::string, double> counters;
};

/// By the benchmark's name and arguments.
using Measurements = std::map<std::string, Measured>;

/// The headline figures against their peers and targets, as Markdown. It leaves out what was not measured.
std::string speed_table(const Measurements& measurements);

/// Matches the names of the benchmarks that it needs.
std::string table_filter();

}  // namespace utra
