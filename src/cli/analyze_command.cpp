#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "radio/file.hpp"
#include "radio/output_files.hpp"
#include "utra/lab/analysis.hpp"

namespace utra::cli {

ExitStatus analyze(const AnalyzeArguments& arguments) {
  if (arguments.report) {
    check_may_write(*arguments.report, arguments.force);
  }
  const CaptureArguments& capture = arguments.capture;
  const std::filesystem::path file = capture.file.value_or("");
  AnalysisOptions options{{}, arguments.scrambling_code, capture.offset_hz, arguments.start_s, arguments.seconds};
  if (arguments.direction) {
    options.direction = arguments.direction == "uplink" ? Direction::uplink : Direction::downlink;
  }
  const Analysis analysis = analyze_file({file, capture.rate_hz, capture.format}, options);
  log_warnings(analysis.warnings);
  print_result(arguments.json ? to_json(analysis) : to_text(analysis, arguments.slots));
  if (arguments.report) {
    write_file(*arguments.report, to_html(analysis, file.filename().string()));
  }
  return analysis.failure.empty() ? success : nothing_found;
}

}  // namespace utra::cli
