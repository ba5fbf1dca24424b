#include "radio/file.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "core/require.hpp"

namespace utra {
namespace {

/// Call it straight after the call that failed.
std::string failure(std::string_view action, const std::filesystem::path& path) {
  const std::string reason = std::generic_category().message(errno);
  return fmt::format("{}: cannot {}: {}", path.string(), action, reason);
}

class PlainFile final : public ByteSource {
 public:
  explicit PlainFile(const std::filesystem::path& path) : path_(path) {
    std::error_code ignored;
    require(!std::filesystem::is_directory(path, ignored),
            "{}: is a directory; name a raw IQ file or a SigMF recording", path.string());
    file_.reset(path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rbe"));
    if (!file_) {
      throw InputError(failure("open", path_));
    }
  }

  std::size_t read(std::span<char> out) override {
    std::size_t count = 0;
    while (count < out.size() && std::feof(file_.get()) == 0) {
      count += std::fread(&out[count], 1, out.size() - count, file_.get());
      if (std::ferror(file_.get()) != 0) {
        if (errno != EINTR) {
          throw InputError(failure("read", path_));
        }
        std::clearerr(file_.get());
      }
    }
    return count;
  }

 private:
  std::filesystem::path path_;
  std::unique_ptr<std::FILE, FileCloser> file_;
};

}  // namespace

std::unique_ptr<ByteSource> open_plain_file(const std::filesystem::path& path) {
  return std::make_unique<PlainFile>(path);
}

InputFile::InputFile(std::unique_ptr<ByteSource> source, std::size_t trailing_bytes)
    : source_(std::move(source)), held_back_(trailing_bytes) {
  source_->read(held_back_);
}

std::size_t InputFile::read(std::span<char> out) {
  const std::size_t count = source_->read(out);
  for (std::size_t done = 0; done < count && !held_back_.empty();) {
    const std::span<char> run = out.subspan(done, std::min(count - done, held_back_.size() - oldest_));
    std::swap_ranges(run.begin(), run.end(), &held_back_[oldest_]);
    oldest_ = (oldest_ + run.size()) % held_back_.size();
    done += run.size();
  }
  return count;
}

void InputFile::discard(std::uint64_t bytes) {
  std::array<char, 4096> scratch{};
  for (std::size_t count = 1; bytes > 0 && count > 0; bytes -= count) {
    count = read(std::span(scratch).first(std::min<std::uint64_t>(bytes, scratch.size())));
  }
}

OutputFile::OutputFile(const std::filesystem::path& path) : path_(path), file_(std::fopen(path.c_str(), "wbe")) {
  if (!file_) {
    throw IoError(failure("create", path_));
  }
}

void OutputFile::write(std::span<const char> bytes) {
  check(std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size());
}

void OutputFile::seek(std::size_t offset_bytes) {
  check(std::fseek(file_.get(), static_cast<long>(offset_bytes), SEEK_SET) == 0);
}

void OutputFile::flush() {
  check(std::fflush(file_.get()) == 0);
}

void OutputFile::close() {
  check(std::fclose(file_.release()) == 0);
}

void OutputFile::check(bool succeeded) const {
  if (!succeeded) {
    throw IoError(failure("write", path_));
  }
}

void write_file(const std::filesystem::path& path, std::span<const char> bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.close();
}

}  // namespace utra
