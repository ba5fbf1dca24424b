#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "radio/dataset.hpp"
#include "utra/radio/sigmf_writer.hpp"

/// The JSON of SigMF 1.2, both ways.
namespace utra {

inline constexpr std::string_view sigmf_meta_extension = ".sigmf-meta";
inline constexpr std::string_view sigmf_data_extension = ".sigmf-data";

struct ValueRange {
  double min;
  double max;
};

// The first two are the SigMF schema's. The third keeps powers within single precision.
inline constexpr ValueRange rate_range_hz{1, 1e12};
inline constexpr ValueRange frequency_range_hz{-1e12, 1e12};
inline constexpr ValueRange full_scale_range_dbm{-200, 200};

/// Throws an InputError that starts with `source`, which says where the value came from.
void require_within(ValueRange range, double value, std::string_view source);

/// Throws InputError.
Dataset read_sigmf_metadata(const std::filesystem::path& path);
Dataset read_sigmf_metadata(InputFile& file, const std::filesystem::path& path);

/// A metadata file is its head, capture segments with commas between them, and its tail.
std::string sigmf_head(const RecordingInfo& info, std::string_view datatype = "cf32_le", bool with_full_scale = true);
std::string sigmf_capture(std::int64_t sample_start, std::int64_t global_index, std::optional<double> frequency_hz);
inline constexpr std::string_view sigmf_tail = "\n  ]\n}\n";

}  // namespace utra
