#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include "lab/conformance/level_search.hpp"
#include "lab/svg_plot.hpp"
#include "utra/core/errors.hpp"

namespace utra {
namespace {

using ResultCells = std::array<std::string, 9>;

const ResultCells result_headings{"Id", "Limit", "Measured", "95 %", "Margin", "Ideal", "Verdict", "Evidence", "Note"};

ResultCells cells_of(const ConformanceResult& result) {
  const auto& level = result.measured;
  return {result.id,
          fmt::format("{:.1f}", result.required_db),
          level ? fmt::format("{:.2f}", level->db) : "-",
          level && level->high_db > level->low_db
              ? fmt::format("{:+.2f} {:+.2f}", level->low_db - level->db, level->high_db - level->db)
              : "-",
          result.margin_db ? fmt::format("{:.2f}", *result.margin_db) : "-",
          result.ideal ? fmt::format("{:.2f}", result.ideal->db) : "-",
          result.passed ? "pass" : "FAIL",
          result.confirmed ? "confirmed" : "recalled",
          result.note};
}

std::string totals_of(const std::vector<ConformanceResult>& results) {
  std::vector<double> margins_db;
  for (const ConformanceResult& result : results) {
    if (!result.points.empty()) {
      margins_db.push_back(result.margin_db.value_or(0));
    }
  }
  std::sort(margins_db.begin(), margins_db.end());
  const std::size_t count = margins_db.size();
  return fmt::format("{} of {} rows pass.{}\n",
                     std::count_if(results.begin(), results.end(), [](const auto& result) { return result.passed; }),
                     results.size(),
                     count < 2 ? ""
                               : fmt::format(" The median margin of the {} demodulation rows is {:.1f} dB.", count,
                                             (margins_db[count / 2] + margins_db[(count - 1) / 2]) / 2));
}

/// "ul-case1-64-2rx-e2" is on the curve "64-2rx" of the plot "ul-case1".
std::map<std::string, Plot> plots_of(const std::vector<ConformanceResult>& results) {
  constexpr double bin_db = 0.25;
  std::map<std::string, std::map<std::string, std::map<std::int64_t, ErrorPoint>>> sums;
  std::map<std::string, Plot> plots;
  for (const ConformanceResult& result : results) {
    const std::size_t split = result.id.find('-', result.id.find('-') + 1);
    for (const ErrorPoint& point : result.points) {
      const std::string name = result.id.substr(0, split);
      plots[name] = {name, result.metric + " (dB)", "error ratio"};
      ErrorPoint& sum = sums[name][result.id.substr(split + 1, result.id.rfind('-') - split - 1)]
                            [std::llround(point.level_db / bin_db)];
      sum = {sum.level_db + point.level_db * static_cast<double>(point.blocks), sum.blocks + point.blocks,
             sum.errors + point.errors};
    }
  }
  for (auto& [name, plot] : plots) {
    for (const auto& [label, bins] : sums[name]) {
      PlotCurve& curve = plot.curves.emplace_back(PlotCurve{label});
      for (const auto& [bin, sum] : bins) {
        const double ratio = static_cast<double>(sum.errors) / static_cast<double>(sum.blocks);
        if (sum.errors > 1) {
          curve.points.push_back({sum.level_db / static_cast<double>(sum.blocks), ratio, ratio, ratio});
        }
      }
    }
  }
  return plots;
}

/// All of a page from this heading on is the report's.
const std::string results_mark = "## Results";

std::string text_before_results(const std::filesystem::path& path) {
  std::ostringstream old;
  old << std::ifstream(path).rdbuf();
  const std::size_t mark = old.str().find("\n" + results_mark + "\n");
  return mark == std::string::npos ? "# Conformance\n\n" : old.str().substr(0, mark + 1);
}

void write_text_file(const std::filesystem::path& path, const std::string& text) {
  std::ofstream file(path);
  if (!(file << text << std::flush)) {
    throw IoError("cannot write " + path.string());
  }
}

}  // namespace

std::string to_text(const std::vector<ConformanceResult>& results) {
  const auto line = [](const ResultCells& c) {
    std::string text = fmt::format("{:<30}{:>7}{:>10}{:>13}{:>8}{:>8}  {:<8}{:<10}{}", c[0], c[1], c[2], c[3], c[4],
                                   c[5], c[6], c[7], c[8]);
    return text.erase(text.find_last_not_of(' ') + 1) + "\n";
  };
  std::string text = line(result_headings);
  for (const ConformanceResult& result : results) {
    text += line(cells_of(result));
  }
  return text + "\nLevels are in dB. " + totals_of(results);
}

void write_conformance_report(const std::filesystem::path& file, const std::vector<ConformanceResult>& results,
                              const ConformanceOptions& options) {
  std::string page =
      text_before_results(file) + results_mark +
      fmt::format(
          "\n\nWritten by `utraphy conformance{}{}{} --seed {} --precision {:g} --report {}`, in simulation.\n"
          "Levels are in dB. A recalled limit has not been compared with the specification.\n\n{}\n| {} "
          "|\n|---|--:|--:|--:|--:|--:|---|---|---|\n",
          options.only.empty() ? "" : " --only ", fmt::join(options.only, " --only "),
          options.equaliser ? " --equaliser" : "", options.seed, options.precision_db, file.generic_string(),
          totals_of(results), fmt::join(result_headings, " | "));
  for (const ConformanceResult& result : results) {
    page += fmt::format("| {} |\n", fmt::join(cells_of(result), " | "));
  }
  const std::filesystem::path folder = std::filesystem::path(file).replace_extension();
  const std::map<std::string, Plot> plots = plots_of(results);
  page += plots.empty() ? "" : "\n### Curves\n\n";
  for (const auto& [name, plot] : plots) {
    page += fmt::format("![{0}]({1}/{0}.svg)\n", name, folder.filename().string());
  }
  write_text_file(file, page);
  for (const auto& [name, plot] : plots) {
    std::filesystem::create_directories(folder);
    write_text_file(folder / (name + ".svg"), to_svg(plot));
  }
}

}  // namespace utra
