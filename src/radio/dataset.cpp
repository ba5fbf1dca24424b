#include "radio/dataset.hpp"

#include <array>
#include <cmath>

#include "core/require.hpp"
#include "core/text.hpp"
#include "radio/file_names.hpp"
#include "radio/sigmf_archive.hpp"
#include "radio/sigmf_metadata.hpp"
#include "radio/wav_file.hpp"

namespace utra {
namespace {

namespace fs = std::filesystem;

/// Lets a rate such as 20 MHz / 3 be typed with fewer digits than the metadata has.
constexpr double rate_tolerance = 1e-9;

/// Pipes and devices count too.
bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored) && !fs::is_directory(path, ignored);
}

bool is_wav_file(const fs::path& path) {
  std::error_code ignored;
  std::array<char, 12> start{};
  return lower_case(path.extension().string()) == ".wav" && fs::is_regular_file(path, ignored) &&
         starts_as_wav({start.data(), open_plain_file(path)->read(start)});
}

Dataset raw_dataset(const IqInput& input) {
  const std::string name = input.path.string();
  // A wrong path is the first thing to mend, so it is reported before missing options. Opening a pipe would use it up.
  if (!is_file(input.path)) {
    open_plain_file(input.path);
  }
  const std::optional<std::string> format = input.format ? input.format : format_in_name(input.path);
  const std::optional<double> rate_hz = input.rate_hz ? input.rate_hz : rate_in_name(input.path);
  require(rate_hz && format, "{}: has no SigMF metadata, so it needs {}{}{}", name, rate_hz ? "" : "--rate HZ",
          rate_hz || format ? "" : " and ", format ? "" : "--format (such as cf32_le, ci16_le or cu8)");
  require_within(rate_range_hz, *rate_hz, name + ": the rate in its name");
  return {
      .path = input.path, .format = parse_sample_format(*format, name + ": --format"), .rate_hz = rate_hz, .raw = true};
}

Dataset wav_dataset(const IqInput& input) {
  Dataset dataset = read_wav_header(input.path);
  if (input.rate_hz && input.rate_hz != dataset.rate_hz) {
    dataset.warnings.push_back(fmt::format("{}: --rate {} replaces the {} of its header", input.path.string(),
                                           *input.rate_hz, dataset.rate_hz.value_or(0)));
    dataset.rate_hz = input.rate_hz;
  }
  return dataset;
}

Dataset with_options(Dataset dataset, const IqInput& input, const std::string& name) {
  if (input.format) {
    require(parse_sample_format(*input.format, name + ": --format").name == dataset.format.name,
            "{}: --format {} contradicts core:datatype {}; leave the option out", name, *input.format,
            dataset.format.name);
  }
  if (!dataset.rate_hz) {
    require(input.rate_hz.has_value(), "{}: has no core:sample_rate; give the rate with --rate HZ", name);
    dataset.rate_hz = input.rate_hz;
  } else if (input.rate_hz) {
    require(std::abs(*input.rate_hz / *dataset.rate_hz - 1) <= rate_tolerance,
            "{}: --rate {} contradicts core:sample_rate {}; leave the option out", name, *input.rate_hz,
            *dataset.rate_hz);
  }
  return dataset;
}

Dataset sigmf_dataset(const IqInput& input, const fs::path& metadata) {
  Dataset dataset = read_sigmf_metadata(metadata);
  require(input.path.extension() != sigmf_data_extension || input.path.filename() == dataset.path.filename(),
          "{}: core:dataset describes {}, not {}; name the .sigmf-meta to read that file", metadata.string(),
          dataset.path.string(), input.path.string());
  return with_options(std::move(dataset), input, metadata.string());
}

}  // namespace

bool is_container(const fs::path& path) {
  return (is_sigmf_archive(path) && is_file(path)) || is_wav_file(path);
}

std::optional<fs::path> metadata_path(const fs::path& path) {
  if (path.extension() == sigmf_meta_extension) {
    return path;
  }
  const bool names_data = path.extension() == sigmf_data_extension;
  if (!names_data && is_file(path)) {
    return std::nullopt;
  }
  fs::path metadata = names_data ? fs::path(path).replace_extension() : path;
  metadata += sigmf_meta_extension;
  return is_file(metadata) ? std::optional(metadata) : std::nullopt;
}

Dataset find_dataset(const IqInput& input) {
  require(!input.path.empty(), "the input's name is empty; name a raw IQ file or a SigMF recording");
  if (input.rate_hz) {
    require_within(rate_range_hz, *input.rate_hz, input.path.string() + ": --rate");
  }
  if (is_container(input.path)) {
    return is_sigmf_archive(input.path) ? with_options(read_sigmf_archive(input.path), input, input.path.string())
                                        : wav_dataset(input);
  }
  const std::optional<fs::path> metadata = metadata_path(input.path);
  return metadata ? sigmf_dataset(input, *metadata) : raw_dataset(input);
}

}  // namespace utra
