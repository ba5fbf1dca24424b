#include "radio/sigmf_archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include "core/require.hpp"
#include "core/text.hpp"
#include "radio/sigmf_metadata.hpp"

namespace utra {
namespace {

constexpr int max_archive_entries = 10000;

/// Reads the entries of an archive in turn. It never writes a file, so their names can do no harm.
class Archive final : public ByteSource {
 public:
  explicit Archive(const std::filesystem::path& path) : name_(path.string()) {
    archive_read_support_filter_gzip(archive_.get());
    archive_read_support_filter_xz(archive_.get());
    archive_read_support_filter_zstd(archive_.get());
    archive_read_support_format_tar(archive_.get());
    archive_read_support_format_zip(archive_.get());
    check(archive_read_open_filename(archive_.get(), path.c_str(), 1U << 16U));
  }

  /// The name of the next file, whose bytes read() then gives.
  std::optional<std::filesystem::path> next_file() {
    archive_entry* entry = nullptr;
    while (check(archive_read_next_header(archive_.get(), &entry)) != ARCHIVE_EOF) {
      require(++entries_ <= max_archive_entries, "{}: an archive may have {} entries", name_, max_archive_entries);
      if (archive_entry_filetype(entry) == AE_IFREG && archive_entry_pathname(entry) != nullptr) {
        return archive_entry_pathname(entry);
      }
    }
    return std::nullopt;
  }

  std::size_t read(std::span<char> out) override {
    std::size_t done = 0;
    for (std::int64_t count = 1; count > 0 && done < out.size(); done += count) {
      count = archive_read_data(archive_.get(), &out[done], out.size() - done);
      check(count < 0 ? ARCHIVE_FATAL : ARCHIVE_OK);
    }
    return done;
  }

 private:
  int check(int status) {
    if (status < ARCHIVE_WARN) {
      const char* reason = archive_error_string(archive_.get());
      throw InputError(fmt::format("{}: cannot read the archive: {}", name_, reason != nullptr ? reason : "damaged"));
    }
    return status;
  }

  std::string name_;
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  int entries_ = 0;
};

std::unique_ptr<ByteSource> open_member(const std::filesystem::path& path, const std::filesystem::path& member) {
  auto archive = std::make_unique<Archive>(path);
  while (const std::optional<std::filesystem::path> name = archive->next_file()) {
    if (*name == member) {
      return archive;
    }
  }
  throw InputError(fmt::format("{}: the archive lacks {}", path.string(), member.string()));
}

}  // namespace

bool is_sigmf_archive(const std::filesystem::path& path) {
  const std::string name = lower_case(path.filename().string());
  return std::ranges::any_of(std::array{".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zst", ".sigmf.zip"},
                             [&](const char* ending) { return name.ends_with(ending); });
}

Dataset read_sigmf_archive(const std::filesystem::path& path) {
  std::vector<std::filesystem::path> recordings;
  for (Archive archive(path); const std::optional<std::filesystem::path> name = archive.next_file();) {
    // macOS puts a hidden twin beside each file.
    if (name->extension() == sigmf_meta_extension && !name->filename().string().starts_with("._")) {
      recordings.push_back(*name);
    }
  }
  require(!recordings.empty(), "{}: the archive holds no {} file", path.string(), sigmf_meta_extension);
  require(recordings.size() == 1, "{}: the archive holds {} recordings; unpack it and name one {}", path.string(),
          recordings.size(), sigmf_meta_extension);
  const std::filesystem::path& metadata = recordings.front();
  InputFile file(open_member(path, metadata));
  Dataset dataset = read_sigmf_metadata(file, path / metadata.relative_path());
  dataset.open = [path, member = metadata.parent_path() / dataset.path.filename()] {
    return open_member(path, member);
  };
  dataset.path = path;
  return dataset;
}

}  // namespace utra
