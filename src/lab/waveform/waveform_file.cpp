#include "core/text.hpp"
#include "radio/file_names.hpp"
#include "radio/output_files.hpp"
#include "radio/sigmf_archive.hpp"
#include "radio/sigmf_metadata.hpp"
#include "utra/lab/waveform.hpp"

namespace utra {

std::filesystem::path write_waveform(const Waveform& waveform, const WaveformFile& file) {
  const std::string name = file.path.string();
  const std::string extension = lower_case(file.path.extension().string());
  require(file.path.has_filename(), "\"{}\" does not end in a name for the file", name);
  require(extension != ".wav" && !is_sigmf_archive(file.path),
          "{}: WAV files and archives are only read; name a .sigmf-meta or a raw file", name);
  const bool sigmf = extension.empty() || extension == sigmf_meta_extension || extension == sigmf_data_extension;
  const std::optional<std::string> implied = format_in_name(file.path);
  const SampleFormat format = parse_sample_format(file.format.value_or(implied.value_or("cf32_le")), "--format");
  require(!implied || implied->starts_with(format.name.substr(0, 4)), "{}: its extension says {}, and --format says {}",
          name, implied.value_or(""), format.name);
  require_within({-100, 0}, file.level_dbfs, "--level");
  const double highest_dbfs = -waveform.peak_db() - 0.1;
  require(!format.is_integer() || file.level_dbfs <= highest_dbfs,
          "at {} dBFS the peaks would clip in {}; allowed: --level {:.1f} or less", file.level_dbfs, format.name,
          std::floor(10 * highest_dbfs) / 10);

  std::filesystem::path data = file.path;
  std::filesystem::path metadata = file.path;
  if (sigmf) {
    data.replace_extension(sigmf_data_extension);
    check_may_write(metadata.replace_extension(sigmf_meta_extension), file.overwrite);
  }
  check_may_write(data, file.overwrite);

  IqBuffer scaled = waveform.samples;
  const auto gain = static_cast<float>(amplitude_from_db(file.level_dbfs));
  for (std::size_t n = 0; n < scaled.size(); ++n) {
    scaled.set(n, gain * scaled[n]);
  }
  std::vector<char> bytes(scaled.size() * format.sample_bytes);
  format.encode(bytes.data(), scaled.span());
  write_file(data, bytes);
  if (sigmf) {
    write_file(metadata,
               sigmf_head({waveform.rate_hz, waveform.centre_frequency_hz, waveform.description}, format.name, false) +
                   sigmf_capture(0, 0, waveform.centre_frequency_hz) + std::string(sigmf_tail));
  }
  return data;
}

}  // namespace utra
