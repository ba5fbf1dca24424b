#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "utra/core/samples.hpp"

namespace utra {

/// A raw file or pipe needs the options that its name does not imply; "-" is standard input. A WAV file needs neither.
/// Nor does a SigMF recording, and they must not contradict it.
struct IqInput {
  std::filesystem::path path;  ///< For SigMF: the .sigmf-meta, the .sigmf-data, their base name or an archive.
  std::optional<double> rate_hz;
  std::optional<std::string> format;  ///< A complex SigMF datatype, such as cf32_le, ci16_be or cu8.
};

/// Streams the samples of a file in constant memory. Throws InputError for a missing, unreadable or malformed one.
class IqReader {
 public:
  /// On a pipe, waits for the first samples.
  explicit IqReader(const IqInput& input);
  IqReader(IqReader&& other) noexcept;
  IqReader& operator=(IqReader&& other) noexcept;
  ~IqReader();

  [[nodiscard]] double rate_hz() const;
  [[nodiscard]] std::optional<double> centre_frequency_hz() const;

  /// The power of magnitude 1, if SigmfWriter recorded it. `read` does not apply it.
  [[nodiscard]] std::optional<double> full_scale_dbm() const;

  /// Fills `out` and returns the count, which is short only at the end.
  /// Integers are scaled to +-1, and the gaps that the metadata marks are zeros.
  std::size_t read(IqSpan out);

  /// What was odd so far, each as a line for the user that names the file.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace utra
