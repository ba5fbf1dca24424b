#include "radio/file/file_radio.hpp"

#include <fmt/format.h>

#include <atomic>
#include <utility>

#include "radio/dataset.hpp"
#include "radio/file/file_sink.hpp"
#include "radio/output_files.hpp"
#include "radio/port_arguments.hpp"
#include "radio/port_mapping.hpp"
#include "radio/resampling_reader.hpp"
#include "radio/sigmf_metadata.hpp"

namespace utra {
namespace {

constexpr double min_replay_rate_hz = 3.84e6;
constexpr double max_replay_rate_hz = 1e9;
/// Of the stream's rate. It holds a signal with two samples a symbol and its roll-off.
constexpr double replay_passband = 0.31;
constexpr std::size_t file_chunk_samples = 4096;

PortArguments parse_file_arguments(const std::string& text) {
  return {text, "file", "tx=PATH,rx=PATH[,tx2=PATH,rx2=PATH][,rate=HZ][,format=TYPE]", {"rate", "format"}};
}

/// The options describe only what has no metadata to say better.
IqInput replay_input(const std::filesystem::path& path, const PortArguments& arguments, double stream_rate_hz) {
  const double rate_hz = arguments.number("rate", min_replay_rate_hz, max_replay_rate_hz).value_or(stream_rate_hz);
  const std::string format = arguments.text("format").value_or("cf32_le");
  parse_sample_format(format, "file: format");
  if (is_container(path)) {
    return {path};
  }
  if (const auto metadata = metadata_path(path)) {
    return {path, read_sigmf_metadata(*metadata).rate_hz.value_or(rate_hz), std::nullopt};
  }
  return {path, rate_hz, format};
}

/// Sees through links, and works for files that do not exist yet.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code error;
  const auto resolved = [&](const std::filesystem::path& path) {
    const auto result = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? path : result;
  };
  return std::filesystem::equivalent(a, b, error) || resolved(a) == resolved(b);
}

/// Checks every output before any is touched.
void check_outputs(const std::vector<std::string>& paths, const std::vector<std::filesystem::path>& read_files,
                   bool overwrite) {
  std::vector<std::filesystem::path> written;
  for (const std::string& path : paths) {
    for (const std::filesystem::path& file : FileSink::files_for(path)) {
      const auto is_same = [&](const std::filesystem::path& other) { return same_file(file, other); };
      require(std::none_of(read_files.begin(), read_files.end(), is_same),
              "file: tx={} would write over {}, which is being read; name another file", path, file.string());
      require(std::none_of(written.begin(), written.end(), is_same),
              "file: both antennas would be written to {}; name two files, or one tx= for their sum", file.string());
      check_may_write(file, overwrite);
      written.push_back(file);
    }
  }
}

class FileRadio final : public Radio {
 public:
  FileRadio(const PortArguments& arguments, const StreamSettings& stream, double full_scale_dbm, bool overwrite) {
    std::vector<std::filesystem::path> read_files;
    std::vector<std::string> parts;
    for (const std::string& path : arguments.receive()) {
      const IqInput input = replay_input(path, arguments, stream.rate_hz);
      read_files.push_back(find_dataset(input).path);
      read_files.push_back(metadata_path(path).value_or(path));
      IqReader file(input);
      const double rate_hz = file.rate_hz();
      require(rate_hz >= min_replay_rate_hz && rate_hz <= max_replay_rate_hz,
              "{}: the rate is {} samples a second; allowed: 3.84e6 to 1e9", path, rate_hz);
      const auto scale = static_cast<float>(amplitude_from_db(file.full_scale_dbm().value_or(full_scale_dbm)));
      sources_.push_back({{std::move(file), 0, stream.rate_hz, replay_passband * stream.rate_hz}, scale});
      parts.push_back(fmt::format("reads {} at {:g} Msps", path, rate_hz / 1e6));
    }
    receive_antennas_ = std::max(1, std::min(stream.receive_antennas, static_cast<int>(sources_.size())));

    if (stream.transmit_antennas > 0) {
      check_outputs(arguments.transmit(), read_files, overwrite);
      const auto frequency_hz = stream.transmit_hz > 0 ? std::optional(stream.transmit_hz) : std::nullopt;
      for (const std::string& path : arguments.transmit()) {
        sinks_.emplace_back(path, RecordingInfo{stream.rate_hz, frequency_hz, "Transmitted samples", full_scale_dbm});
        parts.push_back(fmt::format("writes {} at {:g} Msps", path, stream.rate_hz / 1e6));
      }
    } else {
      require(arguments.transmit().empty(), "file: nothing is transmitted here; give rx= alone");
    }
    description_ = fmt::format("File radio: {}", fmt::join(parts, ", "));
  }

  [[nodiscard]] std::string description() const override { return description_; }
  [[nodiscard]] int receive_antennas() const override { return receive_antennas_; }
  void start(SampleTime first_time) override { receive_time_ = first_time; }

  Reception receive(std::span<const IqSpan> antennas) override {
    if (interrupted_) {
      return Reception::ended;
    }
    std::for_each(antennas.begin(), antennas.end(), fill_zero);
    const std::size_t size = antennas[0].size;
    const std::size_t early = samples_before_zero(receive_time_, size);
    receive_time_ += static_cast<SampleTime>(size);
    bool any = sources_.empty() || early == size;
    for (std::size_t port = 0; port < sources_.size(); ++port) {
      any |= add_from(sources_[port],
                      antenna_for_port(antennas.first(receive_antennas_), port).subspan(early, size - early));
    }
    return any ? Reception::intact : Reception::ended;
  }

  void transmit(std::span<const ConstIqSpan> antennas, SampleTime time) override {
    if (sinks_.empty()) {
      return;
    }
    append({}, time, time);
    append(antennas, time, time + static_cast<SampleTime>(antennas[0].size));
  }

  void interrupt() override { interrupted_ = true; }

  void stop() override {
    for (FileSink& sink : std::exchange(sinks_, {})) {
      sink.close();
    }
  }

  [[nodiscard]] RadioFaults faults() const override { return {}; }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> lines;
    for (const Source& source : sources_) {
      const std::vector<std::string> more = source.reader.file().warnings();
      lines.insert(lines.end(), more.begin(), more.end());
    }
    return lines;
  }

 private:
  struct Source {
    ResamplingReader reader;
    float scale;
  };

  /// False if the source had ended before.
  bool add_from(Source& source, IqSpan out) {
    std::size_t done = 0;
    while (const std::size_t count = source.reader.read(read_.subspan(0, std::min(read_.size(), out.size - done)))) {
      for (std::size_t n = 0; n < count; ++n) {
        out.set(done + n, out[done + n] + source.scale * read_[n]);
      }
      done += count;
    }
    return done > 0;
  }

  /// Extends the files to `end` with the antennas, whose first sample is at `time`. No antennas make silence.
  void append(std::span<const ConstIqSpan> antennas, SampleTime time, SampleTime end) {
    while (written_ < end) {
      const auto chunk = std::span(mixed_).first(std::min(mixed_.size(), static_cast<std::size_t>(end - written_)));
      for (std::size_t port = 0; port < sinks_.size(); ++port) {
        mix_for_port(chunk, antennas, static_cast<std::size_t>(written_ - time), port, sinks_.size(), 1);
        sinks_[port].write(chunk);
      }
      written_ += static_cast<SampleTime>(chunk.size());
    }
  }

  std::string description_;
  std::vector<Source> sources_;
  std::vector<FileSink> sinks_;
  int receive_antennas_ = 1;
  IqBuffer read_{file_chunk_samples};
  std::vector<Complex> mixed_ = std::vector<Complex>(file_chunk_samples);
  SampleTime receive_time_ = 0;
  SampleTime written_ = 0;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace

bool file_radio_has_input(const std::string& arguments) {
  return !parse_file_arguments(arguments).receive().empty();
}

std::unique_ptr<Radio> open_file_radio(const std::string& arguments, const StreamSettings& stream,
                                       double full_scale_dbm, bool overwrite) {
  return std::make_unique<FileRadio>(parse_file_arguments(arguments), stream, full_scale_dbm, overwrite);
}

}  // namespace utra
