#include "utra/lab/analysis.hpp"

#include <gmock/gmock.h>

#include "dsp/noise_source.hpp"
#include "instruments/captures.hpp"
#include "utra/core/errors.hpp"

namespace utra::test {
namespace {

class GeneratorReferenceSlow : public ReferenceTest {
 protected:
  /// The generator's table leaves out its CPICH.
  static void expect_its_channels(const Analysis& analysis) {
    std::vector<CsvRow> rows = read_csv(signal_path("lime_wcdma_channels.csv"));
    rows.push_back({{"sf", "256"}, {"code", "0"}, {"power_dB", "-9.95"}});
    EXPECT_EQ(analysis.channels.size(), rows.size());
    for (const CsvRow& row : rows) {
      SCOPED_TRACE(row.at("sf") + "," + row.at("code"));
      const auto found = std::ranges::find_if(analysis.channels, [&](const AnalysedChannel& channel) {
        return channel.code.spreading_factor == std::stoi(row.at("sf")) &&
               channel.code.index == std::stoi(row.at("code"));
      });
      ASSERT_NE(found, analysis.channels.end());
      EXPECT_NEAR(found->power_db, std::stod(row.at("power_dB")), 0.2);
      if (row.at("sf") == "128") {
        EXPECT_EQ(found->frame_offset_chips, 256 * std::stoi(row.at("frame_offset_256chips")));
        EXPECT_EQ(found->slot_format, 10);
      }
    }
  }
};

TEST_F(GeneratorReferenceSlow, TheAnalyserFindsItsChannelsAndNoOthers) {
  expect_its_channels(analyze_file({signal_path("lime_wcdma.wfm"), 30.72e6, "ci16_be"}));
}

TEST_F(GeneratorReferenceSlow, OurTestModel1HasTheSameCodesPowersAndOffsets) {
  expect_its_channels(analyze_file(Recording(test_model_waveform(1, {}, 0, {})).input));
}

TEST(Analysis, TestModel5HasItsHsPdschs) {
  const Analysis analysis = analyze_file(Recording(test_model_waveform(5, 6, 0, {})).input);
  for (const int code : {4, 12}) {
    const auto found = std::ranges::find_if(analysis.channels, [&](const AnalysedChannel& channel) {
      return channel.code.spreading_factor == 16 && channel.code.index == code;
    });
    ASSERT_NE(found, analysis.channels.end());
    EXPECT_NEAR(found->power_db, -5, 0.3);
  }
}

TEST(Analysis, MeasuresAKnownNoiseFrequencyErrorAndNeighbour) {
  Waveform waveform = test_model_waveform(2, {}, 33, {30.72e6, 2});
  Waveform neighbour = test_model_waveform(2, {}, 34, {30.72e6, 2});
  shift(waveform, 700);
  shift(neighbour, -10e6);
  change_samples(waveform, [&](Complex sample, std::size_t n) { return sample + 0.1F * neighbour.samples[n]; });
  // An eighth of it passes the receive filter: -26 dB, or 5 %.
  NoiseSource(Random(1)).add_to(waveform.samples.span(), 8 * 0.05 * 0.05);

  const Analysis analysis = analyze_file(Recording(waveform).input, {.offset_hz = 0});
  EXPECT_EQ(analysis.scrambling_code, 33);
  EXPECT_NEAR(analysis.frequency_error_hz, 700, 2);
  EXPECT_NEAR(value_of(analysis.evm_percent), 5, 0.2);
  // Its share in one code of 256 is -50.1 dB, and the peak of many lies some dB above.
  EXPECT_NEAR(value_of(analysis.pcde_db), -45.5, 1.5);
  ASSERT_EQ(analysis.aclr.size(), 4);
  for (const Analysis::Leakage& leakage : analysis.aclr) {
    // The roll-off takes 0.25 dB from a carrier, and nothing from noise.
    EXPECT_NEAR(leakage.ratio_db, leakage.offset_hz == -10e6 ? 19 : 25.8, 0.3) << leakage.offset_hz;
  }
}

TEST(AnalysisSlow, ReadsAnUplinksControlFieldsAsTheUeSentThem) {
  const TemporaryDirectory directory;
  run({"seconds=0.7", "ue.uplink.scrambling_code=5"}, {directory / "trace.csv", directory / "air"});
  const Analysis analysis = analyze_file({directory / "air/uplink"}, {.start_s = 0.6});
  EXPECT_EQ(analysis.direction, Direction::uplink);
  EXPECT_EQ(analysis.scrambling_code, 5);
  ASSERT_EQ(analysis.channels.size(), 2);
  const auto control = std::ranges::find(analysis.channels, "DPCCH", &AnalysedChannel::name);
  ASSERT_NE(control, analysis.channels.end());
  ASSERT_GT(control->slots.size(), 100);
  const std::vector<CsvRow> trace = read_csv(directory / "trace.csv");
  for (const AnalysedChannel::Slot& slot : control->slots) {
    // TS 25.211 7.6.3: the uplink's slot follows the downlink's by 1024 chips.
    const auto row = std::ranges::find_if(trace, [&](const CsvRow& one) {
      return std::abs(std::stod(one.at("time_s")) + 1024 / chip_rate_hz - slot.time_s) < 1e-4;
    });
    ASSERT_NE(row, trace.end());
    EXPECT_EQ(slot.number, std::stoi(row->at("slot")));
    EXPECT_EQ(slot.tpc, std::stoi(row->at("ul_tpc_sent")));
    EXPECT_EQ(slot.fbi, bits_from(row->at("fbi_sent")));
    EXPECT_EQ(slot.tfci.value_or(3), 3);  // Both channels have a block.
  }
  EXPECT_TRUE(control->slots[50].tfci);
}

TEST(AnalysisSlow, SaysWhyItFindsNothingAndRefusesBadOptions) {
  Waveform noise{IqBuffer(2 * samples_per_frame), sample_rate_hz};
  NoiseSource(Random(1)).add_to(noise.samples.span(), 1);
  const Recording recording(noise);
  const Analysis analysis = analyze_file(recording.input);
  EXPECT_THAT(analysis.failure, ::testing::HasSubstr("--scrambling-code"));
  EXPECT_TRUE(analysis.channels.empty());
  EXPECT_THROW(analyze_file(recording.input, {.seconds = 2}), InputError);
  EXPECT_THROW(analyze_file(recording.input, {.start_s = 5}), InputError);
}

Waveform twice(const Waveform& loop) {
  Waveform both{IqBuffer(2 * loop.samples.size()), loop.rate_hz};
  change_samples(both, [&](Complex, std::size_t n) { return loop.samples[n % loop.samples.size()]; });
  return both;
}

TEST(GeneratorSlow, LoopsHaveNoSeamAtAnOddRate) {
  const Scenario uplink = load_scenario({}, reference_channel_overrides(Direction::uplink, "64"));
  for (const Waveform& loop : {test_model_waveform(3, {}, 9, {10.0001e6}), test_model_waveform(4, {}, 9, {5e6}),
                               scenario_waveform(uplink, ScenarioSignal::uplink, 0.64, {6.25e6})}) {
    SCOPED_TRACE(loop.description);
    const double loop_s = static_cast<double>(loop.samples.size()) / loop.rate_hz;
    const Analysis analysis = analyze_file(Recording(twice(loop)).input, {.start_s = loop_s - 0.01, .seconds = 0.02});
    ASSERT_GE(analysis.slots.size(), 28) << analysis.failure;
    for (const Analysis::Slot& slot : std::span(analysis.slots).subspan(2, 24)) {
      EXPECT_LT(value_of(slot.evm_percent), 1) << slot.time_s;
    }
  }
}

TEST(Generator, RefusesWhatWouldClipOrOverwriteOrNotLoop) {
  const TemporaryDirectory directory;
  const Waveform waveform = test_model_waveform(1, 16, 0, {});
  EXPECT_THROW(write_waveform(waveform, {directory / "loud.cs16", {}, -3}), InputError);
  EXPECT_EQ(std::filesystem::file_size(write_waveform(waveform, {directory / "a.cs16"})), 4 * samples_per_frame);
  EXPECT_THROW(write_waveform(waveform, {directory / "a.cs16"}), InputError);
  EXPECT_THROW(test_model_waveform(1, {}, 0, {10000001, 1}), InputError);
  EXPECT_THROW(test_model_waveform(3, 64, 0, {}), InputError);
  EXPECT_THROW(test_model_waveform(6, {}, 0, {}), InputError);
}

}  // namespace
}  // namespace utra::test
