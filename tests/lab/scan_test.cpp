#include "utra/lab/scan.hpp"

#include "dsp/noise_source.hpp"
#include "lab/capture/capture.hpp"
#include "lab/runs.hpp"
#include "modem/downlink/cpich_tracker.hpp"
#include "modem/downlink/dpch_demodulator.hpp"
#include "utra/core/errors.hpp"
#include "utra/radio/sigmf_writer.hpp"

namespace utra::test {
namespace {

using ScanReference = ReferenceTest;

TEST_F(ScanReference, ReadsEveryBchBlockOfOpenBts) {
  const ScanResult result = scan_file({signal_path("obts_downlink_psc469_sfn0-31_1sps.cs8"), 3.84e6, "ci8"});
  ASSERT_EQ(result.cells.size(), 1);
  const ScannedCell& cell = result.cells[0];
  EXPECT_EQ(cell.scrambling_code, 469);
  EXPECT_NEAR(cell.frame_start_s, 0, 5e-8);
  const auto expected = vectors("obts_bch");
  ASSERT_EQ(cell.bch.size(), expected.size());
  for (std::size_t n = 0; n < expected.size(); ++n) {
    EXPECT_TRUE(cell.bch[n].crc_ok);
    EXPECT_EQ(cell.bch[n].sfn, std::stoi(expected[n].at("sfn")));
    EXPECT_EQ(std::vector(cell.bch[n].bits.begin(), cell.bch[n].bits.end()), bits_from(expected[n].at("tb246")));
  }
}

TEST_F(ScanReference, FindsTheGeneratorCellOnItsCpich) {
  const ScanResult result = scan_file({signal_path("lime_wcdma.wfm"), 30.72e6, "ci16_be"});
  ASSERT_EQ(result.cells.size(), 1);
  EXPECT_EQ(result.cells[0].scrambling_code, 0);
  EXPECT_FALSE(result.cells[0].has_sch);
  EXPECT_NEAR(result.cells[0].ec_no_db, -9.95, 0.3);
}

/// Keeps the hard data and TPC bits of the latest whole frame.
struct FrameBits : DpchDemodulator::Listener {
  explicit FrameBits(int code) : layout(downlink_slot_format(10), code, Diversity::none, {}) {}

  void tpc_received(const FramePosition& slot, SoftBit soft) override { tpc[slot.slot] = hard_decision(soft); }
  AntennaWeights antenna_weights(const FramePosition& /*slot*/, const PilotEvidence& /*evidence*/) override {
    return {};
  }
  DpchFrame frame_format(std::int64_t /*frame*/) override { return {&layout}; }
  void sir_measured(const FramePosition& /*slot*/, float /*sir*/, float /*sir_without_beam*/) override {}
  void frame_received(const SoftFrame& frame) override {
    data.resize(frame.data.size());
    std::transform(frame.data.begin(), frame.data.end(), data.begin(), hard_decision);
  }

  DpchLayout layout;
  std::array<Bit, slots_per_frame> tpc{};
  std::vector<Bit> data;
};

TEST_F(ScanReference, RakeDemodulatesEveryDpchOfTheGenerator) {
  IqBuffer recorded(4 * samples_per_frame);
  ASSERT_EQ(IqReader({signal_path("lime_wcdma.wfm"), 30.72e6, "ci16_be"}).read(recorded.span()), recorded.size());
  Downconverter downconverter(30.72e6, {});
  const ConstIqSpan frame = downconverter.convert(recorded.span(), true);
  ASSERT_EQ(frame.size, samples_per_frame);
  DownlinkFrontEnd front_end(0);
  CpichTracker tracker(0);
  tracker.start(0, 0);
  std::vector<CsvRow> rows = read_csv(signal_path("lime_wcdma_channels.csv"));
  std::erase_if(rows, [](const CsvRow& row) { return row.at("sf") != "128"; });
  ASSERT_EQ(rows.size(), 64);
  std::vector<DpchDemodulator> demodulators;
  std::vector<FrameBits> frames;
  for (const CsvRow& row : rows) {
    frames.emplace_back(std::stoi(row.at("code")));
    demodulators.emplace_back(128, 1).start(tracker.rake(), -std::stoi(row.at("frame_offset_256chips")));
  }
  const auto despread = [&](const Rake& rake) {
    for (std::size_t n = 0; n < rows.size(); ++n) {
      demodulators[n].despread(rake, frames[n]);
    }
  };
  for (int step = 0; step < 4 * steps_per_frame; ++step) {
    front_end.push(frame.subspan(step % steps_per_frame * samples_per_step, samples_per_step));
    while (tracker.advance(front_end, despread)) {
      for (std::size_t n = 0; n < rows.size(); ++n) {
        demodulators[n].advance(tracker.rake(), frames[n]);
      }
    }
  }
  for (std::size_t n = 0; n < rows.size(); ++n) {
    std::string data;
    for (int slot = 0; slot < slots_per_frame; ++slot) {
      const std::string bits = rows[n].at("bits_from_own_frame_start").substr(40 * slot, 40);
      data += bits.substr(0, 6) + bits.substr(8, 24);
      EXPECT_EQ(frames[n].tpc[slot], bits[6] - '0');
    }
    EXPECT_EQ(frames[n].data, bits_from(data)) << "code " << rows[n].at("code");
  }
}

/// Both antennas of a cell's first 0.2 s, summed.
IqBuffer downlink_of(const Overrides& overrides) {
  const TemporaryDirectory directory;
  run(overrides + Overrides{"seconds=0.2"}, {.record_directory = directory / "air"});
  IqBuffer sum(20 * samples_per_frame);
  IqBuffer second(sum.size());
  IqReader({directory / "air/downlink-1"}).read(sum.span());
  IqReader({directory / "air/downlink-2"}).read(second.span());
  kernels::add_path(sum.span(), second.span(), std::array{1.0F}, {0, 1}, {});
  return sum;
}

TEST(ScanSlow, FindsUnequalCellsOffCentreAtAnOddRate) {
  IqBuffer air = downlink_of({"cell.scrambling_code=100", "cell.first_sfn=4091", "cell.timing_offset_chips=3840"});
  const IqBuffer weak = downlink_of({"cell.scrambling_code=300", "ue.downlink.diversity=none"});
  kernels::add_path(air.subspan(500, air.size() - 500), weak.span(), std::array{1.0F}, 0.6F, {});
  Resampler resampler(sample_rate_hz, 10000001, 2.35e6);
  IqBuffer capture(resampler.max_output(air.size()));
  const IqSpan samples = capture.subspan(0, resampler.process(capture.span(), air.span()));
  Oscillator(10000001, 2e6 - 20e3).mix(samples, samples);
  const TemporaryDirectory directory;
  SigmfWriter writer(directory / "wide", {.rate_hz = 10000001});
  writer.write(samples);
  writer.close();

  const ScanResult result = scan_file({directory / "wide.sigmf-meta"}, 2e6);
  ASSERT_EQ(result.cells.size(), 2);
  EXPECT_EQ(std::pair(result.cells[0].scrambling_code, result.cells[1].scrambling_code), std::pair(100, 300));
  EXPECT_NEAR(result.cells[0].frame_start_s, 1e-3, 5e-8);
  EXPECT_NEAR(result.cells[1].frame_start_s, 500 / sample_rate_hz, 5e-8);
  const std::array first_sfns{4092, 0};
  for (std::size_t n = 0; n < 2; ++n) {
    const ScannedCell& cell = result.cells[n];
    EXPECT_NEAR(cell.frequency_offset_hz, -20e3, 30);
    ASSERT_GE(cell.bch.size(), 9);
    for (int block = 0; block < 9; ++block) {
      EXPECT_TRUE(cell.bch[block].crc_ok);
      EXPECT_EQ(cell.bch[block].sfn, (first_sfns[n] + 2 * block) % 4096);
    }
  }
}

TEST(ScanSlow, FindsNothingInNoiseAndRefusesWhatItCannotSearch) {
  const TemporaryDirectory directory;
  IqBuffer noise(2 * samples_per_frame);
  NoiseSource(Random(1)).add_to(noise.span(), 1);
  SigmfWriter(directory / "noise", {.rate_hz = sample_rate_hz}).write(noise.span());
  EXPECT_TRUE(scan_file({directory / "noise"}).cells.empty());
  EXPECT_THROW(scan_file({directory / "noise"}, 3e6), InputError);
  EXPECT_THROW(scan_file({directory.write("short.cs8", "abcd"), 7.68e6, "ci8"}), InputError);
  EXPECT_THROW(scan_file({directory.write("slow.cs8", std::string(100000, 'a')), 2.4e6, "ci8"}), InputError);
}

}  // namespace
}  // namespace utra::test
