#include <gmock/gmock.h>

#include "lab/runs.hpp"
#include "utra/core/errors.hpp"

namespace utra::test {
namespace {

using ::testing::HasSubstr;

void expect_refusal(const std::string& toml, const Overrides& overrides, const std::vector<std::string>& parts) {
  const TemporaryDirectory directory;
  try {
    load_scenario(directory.write("lab.toml", toml), overrides);
    ADD_FAILURE() << "accepted: " << toml << ::testing::PrintToString(overrides);
  } catch (const InputError& error) {
    for (const std::string& part : parts) {
      EXPECT_THAT(error.what(), HasSubstr(part));
    }
  }
}

TEST(Scenario, DefaultIsTheMainJob) {
  const Scenario scenario = load_scenario();
  ASSERT_EQ(scenario.cells.size(), 1);
  ASSERT_EQ(scenario.ues.size(), 1);
  const DownlinkConfig& downlink = scenario.ues[0].link.downlink;
  const UplinkConfig& uplink = scenario.ues[0].link.uplink;
  EXPECT_EQ(std::pair(downlink.slot_format, uplink.slot_format), std::pair(11, 2));
  EXPECT_EQ(downlink.diversity, Diversity::closed_loop_1);
  EXPECT_EQ(downlink.adjustment_timing, AdjustmentTiming::j_plus_1);
  EXPECT_EQ(uplink.power_control.algorithm, PowerControlAlgorithm::algorithm_1);
  EXPECT_EQ(std::pair(downlink.power_control.step_db, uplink.power_control.step_db), std::pair(1.0, 1.0));
  EXPECT_EQ(uplink.transport.channels[0].formats.back().block_bits, 244);
  EXPECT_EQ(scenario.ues[0].channel.model, "case1");
}

TEST(Scenario, OverridesReachTheFirstOrAnIndexedTable) {
  const TemporaryDirectory directory;
  const auto file =
      directory.write("lab.toml", "\xEF\xBB\xBF[cell]\r\nscrambling_code = 5\r\n[[ue]]\r\nchannel.delay_us = 2\r\n");
  const Scenario scenario = load_scenario(
      file, {"ue.channel.model=CASE3", "ue[2].channel.path_loss_db = 99", "ue[1].uplink.scrambling_code=0",
             "ue[2].downlink.channelisation_code=96", "cell[0].power_dbm=3e1", "radio.lead_slots=2.0"});
  ASSERT_EQ(scenario.ues.size(), 3);
  EXPECT_EQ(scenario.cells[0].config.scrambling_code, 5);
  EXPECT_EQ(scenario.cells[0].config.power_dbm, 30);
  EXPECT_EQ(scenario.radio.lead_slots, 2);
  EXPECT_EQ(scenario.ues[0].channel.model, "case3");
  EXPECT_EQ(scenario.ues[0].channel.delay_us, 2);
  EXPECT_EQ(scenario.ues[2].channel.path_loss_db, 99);
  // Codes that are named keep their place, and the others go round them.
  EXPECT_EQ(scenario.ues[0].link.uplink.scrambling_code, 1);
  EXPECT_EQ(scenario.ues[0].link.downlink.channelisation_code, 97);
}

TEST(Scenario, CountCopiesAUeAndGivesEachItsCodes) {
  const TemporaryDirectory directory;
  const auto file = directory.write("lab.toml", "[[ue]]\ncount = 3\n[[ue]]\nchannel.model = 'case3'");
  const Scenario scenario = load_scenario(file, {"ue.channel.delay_us=2"});
  ASSERT_EQ(scenario.ues.size(), 4);
  EXPECT_EQ(scenario.ues[2].channel.delay_us, 2);
  EXPECT_EQ(scenario.ues[3].channel.model, "case3");
  EXPECT_NE(scenario.ues[1].link.uplink.scrambling_code, scenario.ues[2].link.uplink.scrambling_code);
  expect_refusal("ue.count = 0", {}, {"count = 0", "1 to 128"});
  expect_refusal("[[ue]]\ncount = 100\n[[ue]]\ncount = 100", {}, {"128"});
}

TEST(Scenario, MistakesNameFileLineKeyAndWhatIsAllowed) {
  expect_refusal("[[cell]]\nscrambling_code = 512", {}, {"lab.toml:2", "cell.scrambling_code = 512", "0 to 511"});
  expect_refusal("[[cell]]\nscrambling_code = 1.5", {}, {"lab.toml:2", "whole number"});
  expect_refusal("[[ue]]\n\n[ue.channel]\npath_los_db = 1", {},
                 {"lab.toml:4", "ue.channel.path_los_db", "did you mean path_loss_db", "delay_us"});
  expect_refusal("ue.channel.path_loss_db = nan", {}, {"lab.toml:1", "0 to 250"});
  expect_refusal("ue.channel.path_loss_db = 'far'", {}, {"\"far\"", "a number"});
  expect_refusal("ue.downlink.diversity = 'mimo'", {}, {"none, sttd, closed-loop-1"});
  expect_refusal("ue.downlink.frame_offset_chips = 100", {}, {"multiple of 256"});
  expect_refusal("cell.ocns = 1", {}, {"true, false"});
  expect_refusal("ue = 3", {}, {"lab.toml:1", "[[ue]]"});
  expect_refusal("\n\n[[ue]", {}, {"lab.toml:3"});
  expect_refusal(std::string("\xFF\xFE[", 3), {}, {"UTF-8"});
  expect_refusal("", {"ue.channel.model=case9"}, {"--set", "ue.channel.model", "birth_death"});
  expect_refusal("", {"ue.channel"}, {"KEY=VALUE"});
  expect_refusal("", {"ue[x].cell=0"}, {"ue[x]"});
  expect_refusal("", {"ue[500].cell=0"}, {"up to 128"});
  expect_refusal("seed = 1", {"seed.x=1"}, {"holds a value"});
}

TEST(Scenario, CombinationsThatCannotWorkAreNamedToo) {
  expect_refusal("[[ue]]\n[ue.uplink]\nslot_format = 0", {},
                 {"lab.toml:3", "ue.uplink.slot_format", "FBI", "ue.downlink.diversity", "allowed: 2, 3, 5"});
  expect_refusal("ue.downlink.slot_format = 3", {}, {"lab.toml:1", "2 pilot bits"});
  expect_refusal(
      "[[ue]]\ndownlink.channelisation_code = 20\n[[ue]]\ndownlink.slot_format = 12\n"
      "downlink.channelisation_code = 10",
      {}, {"lab.toml:5", "ue[1].downlink.channelisation_code", "C(64,10)", "C(128,20) of ue[0]", "such as"});
  expect_refusal(
      "[[ue]]\ndownlink = {slot_format = 0, channelisation_code = 400}\n[[ue]]\n"
      "downlink = {slot_format = 0, channelisation_code = 401, frame_offset_chips = 256}",
      {}, {"lab.toml:4", "C(512,400)"});
  expect_refusal("ue.downlink.channelisation_code = 0", {}, {"CPICH"});
  expect_refusal("", {"ue.uplink.scrambling_code=7", "ue[1].uplink.scrambling_code=7"},
                 {"ue[1].uplink.scrambling_code"});
  expect_refusal("cell.transmit_antennas = 1", {}, {"lab.toml:1", "diversity"});
  expect_refusal("ue.channel.delay_us = 100", {}, {"cell.radius_km of 30"});
  expect_refusal("ue.downlink = {slot_format = 10, activity = 0.5}", {}, {"no TFCI"});
  expect_refusal("[[ue]]\n[[ue.downlink.transport_channel]]\nblock_bits = 4000", {},
                 {"lab.toml:2", "ue.downlink.transport_channel"});
  expect_refusal("ue.uplink = {beta_c = 8, beta_d = 9}", {}, {"must be 15"});
}

TEST(Outputs, AreNotOverwrittenUnasked) {
  const TemporaryDirectory directory;
  const auto trace = directory.write("trace.csv", "precious");
  EXPECT_THROW(run({"seconds=0.01"}, {.trace_file = trace}), InputError);
  EXPECT_EQ(std::filesystem::file_size(trace), 8);
  run({"seconds=0.01", "ue[1].cell=0"}, {.trace_file = trace, .overwrite = true});
  EXPECT_EQ(read_csv(trace).size(), 2 * 15);
  EXPECT_THROW(run({"seconds=0.01"}, {.trace_file = "/dev/full"}), IoError);
}

TEST(Scenario, RefusesProceduresThatCannotWork) {
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{"ue.compressed_mode={tgsn=2, tgl1=10}"}, "10 slots of frame 0 idle"},
      {{"ue.compressed_mode=[{tgsn=0}, {tgsn=8, tgpl1=3, tgcfn=1}]"}, "two gaps fall in frame 4"},
      {{"ue.compressed_mode.tgl2=3"}, "no second gap"},
      {{"ue.compressed_mode.tgsn=0", "ue.downlink.slot_format=16"}, "spreading factor"},
      {{"ue.compressed_mode.downlink_method=puncturing", "ue.downlink.positions=flexible"}, "fixed positions"},
      {{"ue.compressed_mode.uplink_method=scheduling", "ue.uplink.slot_format=3"}, "with a TFCI"},
      {{"ue.compressed_mode.tgsn=0", "ue.downlink.channelisation_code=1"}, "of the CPICH"},
      {{"ue.ssdt.fbi_bits=2"}, "SSDT takes both"},
      {{"ue.ssdt.fbi_bits=1", "ue.uplink.slot_format=2"}, "needs 2"},
      {{"ue.ssdt.fbi_bits=1", "ue.downlink.phase_reference=s-cpich"}, "primary CPICH"},
      {{"ue.ssdt.fbi_bits=1", "ue.handover.mode=soft", "cell[1].ssdt_id=a"}, "cell[0] has it too"},
      {{"ue.handover.mode=soft", "ue.uplink.transport_channel={block_bits=50}"}, "blocks of 100 bits"},
      {{"cell[1].nodeb=0", "cell[1].timing_offset_chips=100"}, "multiple of 256"},
      {{"cell.ipdl={mode='burst', burst_length=100}"}, "does not fit"},
      {{"ue.otdoa=true"}, "needs idle periods"},
      {{"ue.downlink.pdsch.ssdt.window_frames=2"}, "has SSDT"},
      {{"ue.channel.other_cell.cell=0"}, "other than the UE's first"},
      {{"timeline.action=page"}, "either at_s or at_cfn"},
      {{"timeline={at_s=1}"}, "needs one of"},
      {{"timeline={at_s=1, action='add-link'}"}, "cell, left at its default"},
      {{"timeline={at_s=1, action='page', to_db=3}"}, "unknown key timeline.to_db"},
      {{"timeline=[{at_s=1, action='path-loss', to_db=9, ramp_s=2}, {at_s=2, action='path-loss', to_db=1}]"},
       "overlaps"},
      {{"timeline={at_s=1, action='reconfigure', uplink.scrambling_code=3}"}, "cannot change it"},
      {{"timeline={at_s=1, action='reconfigure', uplink.step=2}"}, "unknown key timeline.uplink.step"},
      {{"timeline={at_s=1, action='reconfigure', uplink.slot_format=0}"}, "no FBI bit"},
  };
  for (const auto& [overrides, part] : cases) {
    expect_refusal("", overrides, {part});
  }
}

}  // namespace
}  // namespace utra::test
