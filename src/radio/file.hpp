#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

namespace utra {

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

/// Gives bytes from front to back. Throws InputError with the cause of a failure.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Returns the count, which is short only at the end.
  virtual std::size_t read(std::span<char> out) = 0;
};

/// It never seeks, so a pipe serves as well. "-" is standard input.
std::unique_ptr<ByteSource> open_plain_file(const std::filesystem::path& path);

/// A source without its last `trailing_bytes`.
class InputFile {
 public:
  explicit InputFile(std::unique_ptr<ByteSource> source, std::size_t trailing_bytes = 0);

  /// Returns the count, which is short only at the end.
  std::size_t read(std::span<char> out);

  /// Stops early at the end.
  void discard(std::uint64_t bytes);

 private:
  std::unique_ptr<ByteSource> source_;
  std::vector<char> held_back_;  ///< A ring of the latest bytes, which may turn out to be the trailing ones.
  std::size_t oldest_ = 0;
};

/// Creates or empties a file. Throws IoError with the system's reason; the destructor closes quietly.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);

  void write(std::span<const char> bytes);
  void seek(std::size_t offset_bytes);
  void flush();
  /// No other call may follow.
  void close();

 private:
  void check(bool succeeded) const;

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, FileCloser> file_;
};

/// Creates or replaces a file. Throws IoError.
void write_file(const std::filesystem::path& path, std::span<const char> bytes);

}  // namespace utra
