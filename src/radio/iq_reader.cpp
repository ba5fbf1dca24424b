#include "utra/radio/iq_reader.hpp"

#include <cctype>
#include <cmath>

#include "core/require.hpp"
#include "radio/dataset.hpp"
#include "radio/wav_file.hpp"

namespace utra {
namespace {

constexpr std::size_t block_samples = 4096;
/// No recorder writes more, and sums of such powers would overflow single precision.
constexpr float max_magnitude = 1e12F;

/// Returns the count of samples that it set to zero.
std::size_t zero_unusable(IqSpan samples) {
  std::size_t count = 0;
  for (std::size_t n = 0; n < samples.size; ++n) {
    const bool usable = std::abs(samples.i[n]) <= max_magnitude && std::abs(samples.q[n]) <= max_magnitude;
    if (!usable) {
      samples.set(n, {});
      ++count;
    }
  }
  return count;
}

/// Any bytes decode as samples, so only their start can show that a raw file is something else.
std::optional<std::string_view> foreign_content(std::string_view start) {
  if (starts_as_wav(start)) {
    return "a WAV file";
  }
  for (const std::string_view magic : {"\x1F\x8B\x08", "PK\x03\x04", "\x28\xB5\x2F\xFD", "\xFD\x37zXZ"}) {
    if (start.starts_with(magic)) {
      return "a compressed file";
    }
  }
  if (start.starts_with("\x93NUMPY")) {
    return "a NumPy file";
  }
  const auto is_text = [](unsigned char c) { return std::isprint(c) != 0 || std::isspace(c) != 0; };
  if (start.size() >= 64 && std::all_of(start.begin(), start.end(), is_text)) {
    return "text";
  }
  return std::nullopt;
}

}  // namespace

/// Decodes a block ahead, so that a file without samples is known at once.
class IqReader::Stream {
 public:
  explicit Stream(const IqInput& input)
      : dataset_(find_dataset(input)),
        file_(dataset_.open ? dataset_.open() : open_plain_file(dataset_.path), dataset_.trailing_bytes),
        bytes_(block_samples * dataset_.format.sample_bytes) {
    refill();
    require(pending_.size > 0, "{}: is empty or too short; it must hold at least one {} sample of {} bytes",
            dataset_.path.string(), dataset_.format.name, dataset_.format.sample_bytes);
    const auto content = foreign_content({bytes_.data(), pending_.size * dataset_.format.sample_bytes});
    if (dataset_.raw && content) {
      dataset_.warnings.push_back(
          fmt::format("{}: looks like {}, but all of it is read as raw samples", dataset_.path.string(), *content));
    }
  }

  [[nodiscard]] const Dataset& dataset() const { return dataset_; }

  std::size_t read(IqSpan out) {
    std::size_t done = 0;
    while (done < out.size && (pending_.size > 0 || refill())) {
      const std::size_t count = std::min(out.size - done, pending_.size);
      copy_samples(out.subspan(done, count), pending_.first(count));
      pending_ = pending_.subspan(count, pending_.size - count);
      done += count;
    }
    return done;
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> lines = dataset_.warnings;
    const auto add = [&](std::uint64_t count, std::string_view what) {
      if (count > 0) {
        lines.push_back(fmt::format("{}: {}: {}", dataset_.path.string(), what, count));
      }
    };
    add(unusable_samples_, "NaN, infinite or huge samples replaced by zero (is the format right?)");
    add(filled_samples_, "samples lost in recording and filled with zeros");
    add(cut_off_bytes_, "the last sample is cut off; bytes ignored");
    add(ended_ ? dataset_.segments.size() - next_segment_ : 0, "capture segments that start after the end of the data");
    return lines;
  }

 private:
  /// Returns false at the end.
  bool refill() {
    if (ended_) {
      return false;
    }
    const std::vector<Segment>& segments = dataset_.segments;
    for (; next_segment_ < segments.size() && segments[next_segment_].first_sample == position_; ++next_segment_) {
      file_.discard(segments[next_segment_].header_bytes);
      gap_samples_ += segments[next_segment_].gap_samples;
    }
    if (gap_samples_ > 0) {
      fill_gap();
    } else if (next_segment_ < segments.size()) {
      decode(std::min<std::uint64_t>(block_samples, segments[next_segment_].first_sample - position_));
    } else {
      decode(block_samples);
    }
    return pending_.size > 0;
  }

  void fill_gap() {
    pending_ = block_.subspan(0, std::min<std::uint64_t>(block_samples, gap_samples_));
    fill_zero(pending_);
    gap_samples_ -= pending_.size;
    filled_samples_ += pending_.size;
  }

  void decode(std::size_t wanted_samples) {
    const SampleFormat& format = dataset_.format;
    const std::size_t byte_count = file_.read(std::span(bytes_).first(wanted_samples * format.sample_bytes));
    pending_ = block_.subspan(0, byte_count / format.sample_bytes);
    format.decode(pending_, bytes_.data());
    unusable_samples_ += zero_unusable(pending_);
    position_ += pending_.size;
    cut_off_bytes_ = byte_count % format.sample_bytes;
    ended_ = pending_.size < wanted_samples;
  }

  Dataset dataset_;
  InputFile file_;
  std::vector<char> bytes_;
  IqBuffer block_{block_samples};
  IqSpan pending_;              ///< The part of block_ that is still to be delivered.
  std::uint64_t position_ = 0;  ///< Samples taken from the file.
  std::size_t next_segment_ = 0;
  std::uint64_t gap_samples_ = 0;  ///< Zeros that come before the file's next sample.
  bool ended_ = false;
  std::uint64_t unusable_samples_ = 0;
  std::uint64_t filled_samples_ = 0;
  std::size_t cut_off_bytes_ = 0;
};

IqReader::IqReader(const IqInput& input) : stream_(std::make_unique<Stream>(input)) {}
IqReader::IqReader(IqReader&& other) noexcept = default;
IqReader& IqReader::operator=(IqReader&& other) noexcept = default;
IqReader::~IqReader() = default;

double IqReader::rate_hz() const {
  return *stream_->dataset().rate_hz;
}

std::optional<double> IqReader::centre_frequency_hz() const {
  return stream_->dataset().centre_frequency_hz;
}

std::optional<double> IqReader::full_scale_dbm() const {
  return stream_->dataset().full_scale_dbm;
}

std::size_t IqReader::read(IqSpan out) {
  return stream_->read(out);
}

std::vector<std::string> IqReader::warnings() const {
  return stream_->warnings();
}

}  // namespace utra
