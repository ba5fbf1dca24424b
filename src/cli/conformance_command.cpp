#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/progress_bar.hpp"
#include "core/require.hpp"
#include "radio/output_files.hpp"
#include "utra/lab/conformance.hpp"

namespace utra::cli {

ExitStatus conformance(const ConformanceArguments& arguments) {
  const std::vector<std::string> ids = conformance_ids(arguments.only);
  if (arguments.list) {
    print_result(arguments.json ? fmt::format("{{\"ids\": [\"{}\"]}}\n", fmt::join(ids, "\", \""))
                                : fmt::format("{}\n", fmt::join(ids, "\n")));
    return success;
  }
  if (arguments.report) {
    const std::filesystem::path file = std::filesystem::absolute(*arguments.report);
    require(file.has_extension() && is_directory(file.parent_path()),
            "--report {}: expected a name such as results.md, in a folder that exists", *arguments.report);
    check_may_write(*arguments.report, arguments.force);
  }
  catch_stop_signals();
  ProgressBar bar;
  const ConformanceOptions options{arguments.only,
                                   arguments.seed,
                                   arguments.threads,
                                   arguments.precision_db,
                                   [&](std::size_t done, std::size_t rows) {
                                     bar.update(static_cast<double>(done) / static_cast<double>(rows),
                                                fmt::format("{}/{} rows", done, rows));
                                     return keep_going();
                                   },
                                   arguments.equaliser};
  const std::vector<ConformanceResult> results = run_conformance(options);
  bar.clear();
  print_result(arguments.json ? to_json(results) : to_text(results));
  if (results.size() < ids.size()) {
    log_warnings({fmt::format("stopped after {} of {} rows", results.size(), ids.size())});
    return nothing_found;
  }
  if (arguments.report) {
    write_conformance_report(*arguments.report, results, options);
  }
  return std::all_of(results.begin(), results.end(), [](const auto& result) { return result.passed; }) ? success
                                                                                                       : nothing_found;
}

}  // namespace utra::cli
