#include "radio/wav_file.hpp"

#include <sndfile.h>

#include "core/require.hpp"

namespace utra {
namespace {

/// Gives the samples as cf32_le, whatever the file holds.
class WavSamples final : public ByteSource {
 public:
  explicit WavSamples(const std::filesystem::path& path) : file_(sf_open(path.c_str(), SFM_READ, &info_), sf_close) {
    require(file_ != nullptr, "{}: cannot read the WAV file: {}", path.string(), sf_strerror(nullptr));
    require(info_.channels == 2, "{}: has {} channel{}; IQ in a WAV file needs two", path.string(), info_.channels,
            info_.channels == 1 ? "" : "s");
  }

  [[nodiscard]] double rate_hz() const { return info_.samplerate; }

  std::size_t read(std::span<char> out) override {
    values_.resize(out.size() / sizeof(float));
    const std::size_t bytes = sf_readf_float(file_.get(), values_.data(), std::ssize(values_) / 2) * 2 * sizeof(float);
    std::copy_n(reinterpret_cast<const char*>(values_.data()), bytes, out.begin());
    return bytes;
  }

 private:
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_;
  std::vector<float> values_;
};

}  // namespace

bool starts_as_wav(std::string_view start) {
  return start.size() >= 12 && (start.starts_with("RIFF") || start.starts_with("RF64")) && start.substr(8, 4) == "WAVE";
}

Dataset read_wav_header(const std::filesystem::path& path) {
  return {.path = path,
          .format = parse_sample_format("cf32_le", ""),
          .rate_hz = WavSamples(path).rate_hz(),
          .open = [path] { return std::make_unique<WavSamples>(path); }};
}

}  // namespace utra
