#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace utra {

/// A level in dB with its 95 % interval.
struct MeasuredLevel {
  double db = 0;
  double low_db = 0;
  double high_db = 0;
};

/// What one row of the minimum requirements of TS 25.101 and TS 25.104 came to. docs/conformance.md has the methods.
struct ConformanceResult {
  struct Point {
    double level_db = 0;
    std::int64_t blocks = 0;
    std::int64_t errors = 0;
  };

  std::string id;
  std::string clause;
  std::string metric;
  bool confirmed = false;  ///< Otherwise the limit is recalled.
  double required_db = 0;
  std::optional<MeasuredLevel> measured;  ///< A row that only sets a stimulus has none.
  std::optional<double> margin_db;
  std::optional<MeasuredLevel> ideal;  ///< Of a receiver that knows the channel.
  bool passed = false;
  double air_seconds = 0;
  std::string note;
  std::vector<Point> points;  ///< The runs behind an error rate.
};

struct ConformanceOptions {
  /// Ids, or patterns with * and ?. With none, every row runs.
  std::vector<std::string> only;
  std::uint64_t seed = 1;
  int threads = 0;            ///< 0 is one for each core. The results do not depend on it.
  double precision_db = 0.3;  ///< Half the interval at which a level's search ends; twice that at 3 km/h.
  /// Called about ten times a second. Returning false ends the run, with the rows that are complete.
  std::function<bool(std::size_t rows_done, std::size_t rows)> progress;
  bool equaliser = false;  ///< The UE uses its chip equaliser, and the ideal receiver is one too.
};

/// The ids that the options select. Throws InputError for a pattern that matches none.
std::vector<std::string> conformance_ids(const std::vector<std::string>& only = {});

std::vector<ConformanceResult> run_conformance(const ConformanceOptions& options);

std::string to_text(const std::vector<ConformanceResult>& results);
std::string to_json(const std::vector<ConformanceResult>& results);

/// Writes a Markdown page with the table, and its curves as SVG in a folder of the same name. Of an older
/// report, it keeps the text before the heading "Results".
void write_conformance_report(const std::filesystem::path& file, const std::vector<ConformanceResult>& results,
                              const ConformanceOptions& options);

}  // namespace utra
