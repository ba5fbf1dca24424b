// Captures and scenarios as people have them: each gives the clean file's result, or a message with the cause.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "instruments/captures.hpp"
#include "support/program.hpp"
#include "utra/core/errors.hpp"
#include "utra/core/random.hpp"
#include "utra/radio/iq_reader.hpp"

namespace utra::test {
namespace {

using ::testing::HasSubstr;

std::vector<Complex> samples_in(const IqInput& input) {
  IqReader reader(input);
  IqBuffer buffer(100000);
  std::vector<Complex> samples(reader.read(buffer.span()));
  for (std::size_t n = 0; n < samples.size(); ++n) {
    samples[n] = buffer[n];
  }
  return samples;
}

std::string stereo_wav(const std::string& data, std::uint32_t rate_hz) {
  const auto word = [](std::size_t value) {
    return fmt::format("{:c}{:c}{:c}{:c}", char(value), char(value >> 8U), char(value >> 16U), char(value >> 24U));
  };
  return "RIFF" + word(36 + data.size()) + "WAVEfmt " + word(16) + word(0x20001) + word(rate_hz) + word(4UL * rate_hz) +
         word(0x100004) + "data" + word(data.size()) + data;
}

/// One short recording in each of its wrappings.
class CaptureFiles : public ::testing::Test {
 protected:
  CaptureFiles() {
    Waveform waveform{IqBuffer(200), 10e6};
    change_samples(waveform, [](Complex, std::size_t n) { return std::polar(1.0F, static_cast<float>(n * n)); });
    const auto data = write_waveform(waveform, {directory / "air", "ci16_le"});
    clean = samples_in({data});
    std::ignore = directory.write("air.WAV", stereo_wav(content_of(data), 10000000));
    EXPECT_EQ(shell(directory, R"(mkdir in; cp air.sigmf-* in; tar cf air.sigmf in; tar czf air.sigmf.gz in
        tar cf data-first.sigmf in/air.sigmf-data in/air.sigmf-meta; tar cf no-data.sigmf in/air.sigmf-meta
        head -c 1400 data-first.sigmf > cut.sigmf; cp air.sigmf-meta in/b.sigmf-meta; cp air.sigmf-data in/b.sigmf-data
        tar cf two.sigmf in; cp air.sigmf-data air_10Msps.sc16; cp air.sigmf-data air.bin)")
                  .status,
              0);
  }

  TemporaryDirectory directory;
  std::vector<Complex> clean;
};

TEST_F(CaptureFiles, EachWrappingGivesTheSameSamplesAndRate) {
  ASSERT_EQ(clean.size(), 200);
  for (const char* name : {"air.sigmf", "air.sigmf.gz", "data-first.sigmf", "air.WAV", "air_10Msps.sc16"}) {
    EXPECT_EQ(samples_in({directory / name}), clean) << name;
    EXPECT_EQ(IqReader({directory / name}).rate_hz(), 10e6) << name;
  }
}

TEST_F(CaptureFiles, WhatCannotBeReadIsRefusedWithItsCause) {
  for (const auto& [name, cause] : {std::pair("no-data.sigmf", "sigmf-data"),
                                    {"two.sigmf", "recording"},
                                    {"cut.sigmf", "cut.sigmf"},
                                    {"air.bin", "--format"}}) {
    const IqInput input{directory / name};
    EXPECT_THAT([&] { samples_in(input); }, ::testing::ThrowsMessage<InputError>(HasSubstr(cause))) << name;
  }
  EXPECT_THAT(IqReader({directory / "air.WAV", 7.68e6}).warnings(), ::testing::Contains(HasSubstr("replaces")));
}

TEST_F(CaptureFiles, AnExtensionNamesItsToolsDatatype) {
  for (const auto& [extension, format] :
       {std::pair("cfile", "cf32_le"), {"fc32", "cf32_le"}, {"CS16", "ci16_le"}, {"cs8", "ci8"}, {"cu8", "cu8"}}) {
    const auto file = directory.write(std::string("raw.") + extension, "@ABCDEFGHIJKLMNO");
    EXPECT_EQ(samples_in({file, 5e6}), samples_in({directory.write("raw", content_of(file)), 5e6, format}))
        << extension;
  }
}

/// Replaces, removes or repeats a few stretches.
std::string mutated(std::string bytes, Random& random) {
  constexpr std::string_view telling = "0129-.e\"[]{},=\n\xFF";
  for (std::uint64_t count = 1 + random.next() % 3; count > 0 && !bytes.empty(); --count) {
    const std::size_t place = random.next() % bytes.size();
    const std::uint64_t kind = random.next() % 5;
    if (kind < 3) {
      bytes[place] = kind == 0 ? static_cast<char>(random.next()) : telling[random.next() % telling.size()];
    } else if (kind == 3) {
      bytes.erase(place, 1 + random.next() % 12);
    } else {
      bytes.insert(place, bytes.substr(place, 1 + random.next() % 12));
    }
  }
  return bytes;
}

/// Any outcome but success or InputError fails the test. Returns how many were refused.
template <typename Read>
int refusals_of_mutations(const std::filesystem::path& file, int count, Read read) {
  const std::string original = content_of(file);
  Random random(25214);
  int refused = 0;
  for (int n = 0; n < count; ++n) {
    std::ofstream(file, std::ios::binary) << mutated(original, random);
    try {
      read(file);
    } catch (const InputError&) {
      ++refused;
    }
  }
  return refused;
}

TEST_F(CaptureFiles, MutatedFilesAreReadOrRefused) {
  for (const char* name : {"air.sigmf-meta", "air.sigmf.gz", "air.sigmf", "air.WAV"}) {
    EXPECT_GT(refusals_of_mutations(directory / name, 300, [](const auto& file) { samples_in({file}); }), 0) << name;
  }
}

TEST(ScenarioFiles, MutatedFilesAreReadOrRefused) {
  const TemporaryDirectory directory;
  for (const char* name : {"soft-handover", "compressed-mode", "transport-channels", "cpch", "broadcast"}) {
    const auto file = directory.write("a.toml", content_of(fmt::format("{}/{}.toml", UTRAPHY_EXAMPLES_DIR, name)));
    EXPECT_GT(refusals_of_mutations(file, 150, [](const auto& path) { load_scenario(path, {}); }), 0) << name;
  }
}

TEST(ScenarioFiles, EncodingsLineEndsAndLetterCaseChangeNothing) {
  const TemporaryDirectory directory;
  std::ignore = directory.write(
      "clean.toml", "# \xC2\xB5\nseconds = 3\n[cell]\nscrambling_code = 7\n[ue.channel]\nmodel = \"case3\"\n");
  ASSERT_EQ(shell(directory,
                  R"(sed 's/$/\r/; 1s/^/\xEF\xBB\xBF/' clean.toml > windows.toml; tr '\n' '\r' < clean.toml > mac.toml
      for code in UTF-16 UTF-16LE UTF-16BE UTF-32; do iconv -f UTF-8 -t $code clean.toml > $code.toml; done
      tr a-z A-Z < clean.toml > upper.toml)")
                .status,
            0);
  for (const char* name : {"windows", "mac", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "upper"}) {
    const Scenario scenario = load_scenario(directory / (std::string(name) + ".toml"), {});
    EXPECT_EQ(scenario.seconds, 3) << name;
    EXPECT_EQ(scenario.cells[0].config.scrambling_code, 7) << name;
    EXPECT_EQ(scenario.ues[0].channel.model, "case3") << name;
  }
}

TEST(CommandsSlow, ScanReadsStandardInputWithOptionsInAnyCase) {
  const TemporaryDirectory directory;
  const Outcome outcome =
      shell(directory, R"($utraphy generate --test-model 4 --scrambling-code 12 --frames 2 -o a.cu8 >&2
      (cat a.cu8; printf x) | $utraphy SCAN - --Rate 7.68M --format CU8 --json)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(nlohmann::json::parse(outcome.out)["cells"][0]["scrambling_code"], 12);
  EXPECT_THAT(outcome.err, HasSubstr("last sample"));
}

TEST(CommandsSlow, AFullDiskOrAKillLeavesAReadableRecording) {
  const TemporaryDirectory directory;
  const Outcome full = shell(directory, "trap '' XFSZ; ulimit -f 3001; $utraphy loopback --record full");
  EXPECT_EQ(full.status, 3);
  EXPECT_THAT(full.err, HasSubstr("full/"));
  shell(directory, R"($utraphy loopback --record killed &
      until [[ -n $(find killed -name 'downlink-1*' -size +3M) ]]; do sleep 0.05; done; kill -9 $!)");
  for (const char* name : {"full/downlink-1", "killed/downlink-1"}) {
    EXPECT_EQ(utraphy({"scan", directory / name}).status, 0) << name;
  }
}

}  // namespace
}  // namespace utra::test
