#include "radio/sigmf_metadata.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/require.hpp"
#include "radio/json_text.hpp"
#include "utra/core/version.hpp"

namespace utra {
namespace {

using Json = nlohmann::json;

constexpr const char* extension_name = "utraphy";
constexpr const char* full_scale_key = "utraphy:full_scale_dbm";
/// They are held in memory, since a pipe does not tell where it ends.
constexpr std::uint64_t max_trailing_bytes = std::uint64_t{1} << 26U;
/// Of all gaps together. Beyond it a small file would keep its reader busy with zeros.
constexpr std::uint64_t max_gap_samples = std::uint64_t{1} << 32U;

/// Never throws, whatever bytes the strings hold.
std::string to_text(const Json& value, bool ascii = false) {
  return value.dump(-1, ' ', ascii, Json::error_handler_t::replace);
}

/// The members of one JSON object, checked as they are fetched. A null counts as absent.
class Fields {
 public:
  /// `place` starts each message.
  Fields(const Json& object, std::string place) : object_(object), place_(std::move(place)) {
    require(object.is_object(), "{} value is {:.40}; it must be a JSON object", place_, to_text(object, true));
  }

  [[nodiscard]] const Json* find(const char* key) const {
    const auto found = object_.find(key);
    return found == object_.end() || found->is_null() ? nullptr : &*found;
  }

  [[nodiscard]] const Json& list(const char* key) const {
    static const Json none = Json::array();
    const Json* value = find(key);
    expect(value == nullptr || value->is_array(), key, "a list");
    return value == nullptr ? none : *value;
  }

  [[nodiscard]] std::optional<std::string> text(const char* key) const {
    const Json* value = find(key);
    expect(value == nullptr || value->is_string(), key, "a string");
    return value == nullptr ? std::nullopt : std::optional(value->get<std::string>());
  }

  [[nodiscard]] std::optional<double> number(const char* key, ValueRange range) const {
    const Json* value = find(key);
    if (value == nullptr) {
      return std::nullopt;
    }
    expect(value->is_number(), key, "a number");
    require_within(range, value->get<double>(), fmt::format("{} {}", place_, key));
    return value->get<double>();
  }

  [[nodiscard]] std::optional<std::uint64_t> count(const char* key) const {
    const Json* value = find(key);
    if (value == nullptr) {
      return std::nullopt;
    }
    // Some recorders write 500 as 500.0.
    const double real = value->is_number() ? value->get<double>() : -1;
    expect(value->is_number_unsigned() || (real >= 0 && real <= 0x1p53 && real == std::floor(real)), key,
           "a whole number from 0 up");
    return value->get<std::uint64_t>();
  }

  [[nodiscard]] bool is(const char* key, bool state) const {
    const Json* value = find(key);
    return value != nullptr && *value == state;
  }

  void expect(bool condition, const char* key, std::string_view allowed) const {
    if (!condition) {
      const Json* value = find(key);
      throw InputError(fmt::format("{} {} is {:.40}; it must be {}", place_, key,
                                   value == nullptr ? "missing" : to_text(*value, true), allowed));
    }
  }

 private:
  const Json& object_;
  std::string place_;
};

Json parse(InputFile& file, const std::filesystem::path& path) {
  try {
    return Json::parse(read_json_text(file, path.string()));
  } catch (const Json::exception& error) {
    // The library's message starts with its own error number and may end with raw bytes of the file.
    std::string_view reason = error.what();
    reason.remove_prefix(reason.find(' ') + 1);
    throw InputError(fmt::format("{}: is not valid JSON in UTF-8: {:.200}", path.string(),
                                 reason.substr(0, reason.find("; last read"))));
  }
}

std::filesystem::path data_path(const std::filesystem::path& path, const Fields& global) {
  const std::optional<std::string> name = global.text("core:dataset");
  if (!name) {
    require(!global.is("core:metadata_only", true), "{}: has core:metadata_only set, so there are no samples to read",
            path.string());
    return std::filesystem::path(path).replace_extension(sigmf_data_extension);
  }
  global.expect(!name->empty() && name->find('/') == std::string::npos && name->find('\0') == std::string::npos,
                "core:dataset", "the name of a file beside the metadata, without a directory");
  return path.parent_path() / *name;
}

void read_extensions(Dataset& dataset, const Fields& global, const std::string& name) {
  dataset.full_scale_dbm = global.number(full_scale_key, full_scale_range_dbm);
  // Before SigMF 1.0 this was no list, and said nothing that bears on the samples.
  const Json* extensions = global.find("core:extensions");
  if (extensions == nullptr || !extensions->is_array()) {
    return;
  }
  for (const Json& entry : *extensions) {
    const Fields extension(entry, name + ": an entry of core:extensions");
    if (extension.is("optional", false) && extension.text("name") != extension_name) {
      dataset.warnings.push_back(fmt::format("{}: requires the unknown extension \"{:.40}\", which is ignored", name,
                                             extension.text("name").value_or("")));
      return;
    }
  }
}

Fields capture_at(const Json& captures, std::size_t index, const std::string& name) {
  return {captures[index], fmt::format("{}: captures[{}]", name, index)};
}

void read_frequency(Dataset& dataset, const Json& captures, const std::string& name) {
  for (std::size_t index = 0; index < captures.size(); ++index) {
    const auto frequency_hz = capture_at(captures, index, name).number("core:frequency", frequency_range_hz);
    if (!dataset.centre_frequency_hz) {
      dataset.centre_frequency_hz = frequency_hz;
    } else if (frequency_hz && frequency_hz != dataset.centre_frequency_hz) {
      dataset.warnings.push_back(fmt::format("{}: captures[{}] retunes from {} Hz to {} Hz; all is read as the former",
                                             name, index, *dataset.centre_frequency_hz, *frequency_hz));
      return;
    }
  }
}

void read_segments(Dataset& dataset, const Json& captures, std::uint64_t offset, const std::string& name) {
  std::uint64_t previous_start = 0;
  std::uint64_t previous_global = 0;
  std::uint64_t total_gap = 0;
  bool runs_back = false;
  for (std::size_t index = 0; index < captures.size(); ++index) {
    const Fields capture = capture_at(captures, index, name);
    const std::optional<std::uint64_t> stated_start = capture.count("core:sample_start");
    capture.expect(stated_start && *stated_start >= previous_start, "core:sample_start",
                   fmt::format("{} or more, in ascending order", previous_start));
    const std::uint64_t start = *stated_start;
    if (start < offset) {
      dataset.warnings.push_back(
          fmt::format("{}: core:sample_start is below core:offset, so it is counted from the start of the file", name));
      offset = 0;
    }
    // The first index only says where a counter stood, so no gap comes before it.
    const std::uint64_t expected = previous_global + (start - previous_start);
    const std::uint64_t global = capture.count("core:global_index").value_or(expected);
    const std::uint64_t gap = index > 0 && global > expected ? global - expected : 0;
    require(gap <= max_gap_samples - total_gap,
            "{}: captures[{}] core:global_index marks a gap of {} samples; all gaps together may have {}", name, index,
            gap, max_gap_samples);
    total_gap += gap;
    runs_back = runs_back || (index > 0 && global < expected);
    dataset.segments.push_back({start - offset, capture.count("core:header_bytes").value_or(0), gap});
    previous_start = start;
    previous_global = global;
  }
  if (runs_back) {
    dataset.warnings.push_back(
        fmt::format("{}: core:global_index runs backwards; those segments are joined without a gap", name));
  }
}

}  // namespace

void require_within(ValueRange range, double value, std::string_view source) {
  require(value >= range.min && value <= range.max, "{} is {}; it must be from {:g} to {:g}", source, value, range.min,
          range.max);
}

Dataset read_sigmf_metadata(const std::filesystem::path& path) {
  InputFile file(open_plain_file(path));
  return read_sigmf_metadata(file, path);
}

Dataset read_sigmf_metadata(InputFile& file, const std::filesystem::path& path) {
  const std::string name = path.string();
  const Json document = parse(file, path);
  const Fields top(document, name + ": top-level");
  top.expect(top.find("global") != nullptr, "global", "an object that holds core:datatype");
  const Fields global(*top.find("global"), name + ": global");
  const std::optional<std::string> datatype = global.text("core:datatype");
  global.expect(datatype.has_value(), "core:datatype", "a complex datatype such as cf32_le");
  global.expect(global.count("core:num_channels").value_or(1) == 1, "core:num_channels",
                "1, so split the channels into recordings of their own");
  const std::uint64_t trailing_bytes = global.count("core:trailing_bytes").value_or(0);
  global.expect(trailing_bytes <= max_trailing_bytes, "core:trailing_bytes",
                fmt::format("{} at most", max_trailing_bytes));

  Dataset dataset{.path = data_path(path, global),
                  .format = parse_sample_format(*datatype, name + ": core:datatype"),
                  .rate_hz = global.number("core:sample_rate", rate_range_hz),
                  .trailing_bytes = trailing_bytes};
  read_extensions(dataset, global, name);
  read_frequency(dataset, top.list("captures"), name);
  read_segments(dataset, top.list("captures"), global.count("core:offset").value_or(0), name);
  return dataset;
}

std::string sigmf_head(const RecordingInfo& info, std::string_view datatype, bool with_full_scale) {
  const std::string full_scale = fmt::format(R"(,
    "core:extensions": [{{"name": "{}", "version": "1.0.0", "optional": true}}],
    "{}": {})",
                                             extension_name, full_scale_key, info.full_scale_dbm);
  return fmt::format(R"({{
  "global": {{
    "core:datatype": "{}",
    "core:version": "1.2.0",
    "core:sample_rate": {},
    "core:description": {},
    "core:recorder": "utraphy {}"{}
  }},
  "annotations": [],
  "captures": [)",
                     datatype, info.rate_hz, to_text(info.description), version(), with_full_scale ? full_scale : "");
}

std::string sigmf_capture(std::int64_t sample_start, std::int64_t global_index, std::optional<double> frequency_hz) {
  return fmt::format("\n    {{\"core:sample_start\": {}, \"core:global_index\": {}{}}}", sample_start, global_index,
                     frequency_hz ? fmt::format(", \"core:frequency\": {}", *frequency_hz) : "");
}

}  // namespace utra
