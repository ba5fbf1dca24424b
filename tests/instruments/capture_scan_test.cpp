#include <gmock/gmock.h>

#include "dsp/noise_source.hpp"
#include "instruments/captures.hpp"
#include "support/program.hpp"
#include "utra/lab/scan.hpp"

namespace utra::test {
namespace {

using ::testing::HasSubstr;

TEST(CaptureScanSlow, ListsEachCarrierOfAWideCapture) {
  Waveform wide = cell_waveform(10, 20e6);
  Waveform other = cell_waveform(20, 20e6);
  shift(wide, -6.2e6);
  shift(other, -1.2e6 + 9e3);
  change_samples(wide, [&](Complex sample, std::size_t n) { return sample + 0.3F * other.samples[n]; });
  NoiseSource(Random(1)).add_to(wide.samples.span(), 0.02);
  ScanResult result = scan_all_carriers(Recording(wide).input);
  ASSERT_EQ(result.cells.size(), 2);
  std::ranges::sort(result.cells, {}, &ScannedCell::scrambling_code);
  for (const auto& [cell, code, offset_hz] :
       {std::tuple(result.cells[0], 10, -6.2e6), std::tuple(result.cells[1], 20, -1.191e6)}) {
    EXPECT_EQ(cell.scrambling_code, code);
    EXPECT_NEAR(cell.carrier_offset_hz + cell.frequency_offset_hz, offset_hz, 50);
    EXPECT_EQ(cell.plmn, "001-01");
  }
}

TEST(CaptureScanSlow, FindsAMirroredCellUnderADcSpikeAndNans) {
  Waveform waveform = cell_waveform(77);
  change_samples(waveform, [](Complex sample, std::size_t) { return Complex(sample.imag(), sample.real()) + 6.0F; });
  const Recording recording(waveform);
  std::fstream(recording.input.path, std::ios::in | std::ios::out | std::ios::binary).seekp(80000)
      << std::string(16, '\xFF');
  const ScanResult result = scan_all_carriers(recording.input);
  ASSERT_EQ(result.cells.size(), 1);
  EXPECT_EQ(result.cells[0].scrambling_code, 77);
  EXPECT_TRUE(result.cells[0].mirrored);
  EXPECT_EQ(result.cells[0].plmn, "001-01");
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("NaN")));
}

TEST(CaptureScanSlow, NamesTheStageThatFailed) {
  Waveform waveform{IqBuffer(2 * samples_per_frame), sample_rate_hz};
  const TemporaryDirectory directory;
  EXPECT_THAT(scan_all_carriers({directory.write("zeros.cs8", std::string(400000, 0)), 7.68e6}).failure,
              HasSubstr("no signal"));
  NoiseSource(Random(1)).add_to(waveform.samples.span(), 1);
  EXPECT_THAT(scan_all_carriers(Recording(waveform).input).failure, HasSubstr("steps 1 and 2"));
}

/// What tshark prints of a scan's pcap.
std::string dissection_of(const IqInput& input) {
  const TemporaryDirectory directory;
  const auto file = directory.write("bch.pcap", to_pcap(scan_all_carriers(input)));
  const Outcome outcome = shell(directory, "tshark -n -V -r " + file.string());
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, ::testing::Not(::testing::ContainsRegex("Malformed|Expert Info")));
  return outcome.out;
}

std::string network_in(const std::string& dissection) {
  const std::string label = "Digit: ";
  std::string digits;
  for (std::size_t at = 0; digits.size() < 5; at += label.size()) {
    at = dissection.find(label, at);
    digits += dissection.substr(at).at(label.size());
  }
  return digits.insert(3, "-");
}

TEST(PcapSlow, WiresharkReadsOurMibAndSib7) {
  const std::string text = dissection_of(Recording(cell_waveform(1)).input);
  EXPECT_THAT(text, ::testing::AllOf(HasSubstr("MasterInformationBlock"), HasSubstr("SysInfoType7")));
  EXPECT_EQ(network_in(text), "001-01");
}

using OpenBtsSlow = ReferenceTest;

TEST_F(OpenBtsSlow, WiresharkReadsItsBlocksAndNamesTheNetworkAsWeDo) {
  const IqInput input{signal_path("obts_downlink_psc469_sfn0-31_1sps.cs8"), 3.84e6};
  const std::string text = dissection_of(input);
  EXPECT_THAT(text, HasSubstr("Frame 16:"));
  EXPECT_EQ(scan_all_carriers(input).cells.at(0).plmn, network_in(text));
}

}  // namespace
}  // namespace utra::test
