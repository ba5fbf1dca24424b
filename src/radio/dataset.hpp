#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "radio/file.hpp"
#include "radio/sample_format.hpp"
#include "utra/radio/iq_reader.hpp"

namespace utra {

/// What comes before one sample of a file.
struct Segment {
  std::uint64_t first_sample = 0;  ///< Counts the samples that the file holds.
  std::uint64_t header_bytes = 0;
  std::uint64_t gap_samples = 0;
};

/// Where samples are and how they are laid out.
struct Dataset {
  std::filesystem::path path;
  SampleFormat format{};
  std::optional<double> rate_hz;
  std::optional<double> centre_frequency_hz;
  std::optional<double> full_scale_dbm;
  std::vector<Segment> segments;  ///< In order.
  std::size_t trailing_bytes = 0;
  bool raw = false;
  std::vector<std::string> warnings;
  /// Set unless the samples are the plain file at `path`.
  std::function<std::unique_ptr<ByteSource>()> open;
};

/// The SigMF metadata that belongs to `path`. Nothing if it is raw.
std::optional<std::filesystem::path> metadata_path(const std::filesystem::path& path);

/// Whether it is a SigMF archive or a WAV file.
bool is_container(const std::filesystem::path& path);

/// Finds the files that `input` names and joins its options with their metadata. The result has a rate.
Dataset find_dataset(const IqInput& input);

}  // namespace utra
