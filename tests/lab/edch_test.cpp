#include <gmock/gmock.h>

#include "lab/air_watch.hpp"
#include "lab/common_runs.hpp"
#include "lab/hspa_runs.hpp"

namespace utra::test {
namespace {

const Overrides static_edch{"seconds=0.8", "ue.channel.model=static", "ue.edch.enabled=true"};

TEST(EdchSlow, PeakRate) {
  EXPECT_GT(run_example("hsupa", {"seconds=2"}).links[0].uplink.totals().throughput_kbps, 5500);
}

TEST(EdchSlow, BothTtisWorkBesideADchInGapsAndWithLongLeads) {
  for (const std::string tti : {"2", "10"}) {
    for (const std::string key :
         {"seed=1", "ue.compressed_mode.enabled=true", "radio.lead_slots=8", "ue.edch.boost_e_tfci=30"}) {
      SCOPED_TRACE(::testing::Message() << tti << " ms, " << key);
      const RunSummary summary = run(static_edch + Overrides{"ue.edch.tti_ms=" + tti, key});
      EXPECT_GT(edch_of(summary).first.throughput_kbps, 200);
      EXPECT_LT(value_of(edch_of(summary).first.bler()), 0.3);
      EXPECT_GT(summary.links[0].uplink.channels.front().blocks, 20);
    }
  }
}

TEST(EdchSlow, RetransmissionsDeliverWhatFailed) {
  const HarqSummary edch =
      edch_of(run(static_edch + Overrides{"ue.downlink.fdpch={}",
                                          "ue.edch={reference_e_tfcis=[10], reference_offsets=[7], max_codes=1}"}));
  EXPECT_GT(edch.first.errors, edch.first.blocks / 2);
  EXPECT_GE(edch.delivered_blocks, edch.first.blocks - 12);
}

TEST(EdchSlow, GrantsFollowTheNoiseRiseAndThePowerLimitHolds) {
  const auto kbps = [](const Overrides& keys) { return edch_of(run(static_edch + keys)).first.throughput_kbps; };
  EXPECT_LT(1.5 * kbps({"cell.edch.noise_rise_db=1"}), kbps({"cell.edch.noise_rise_db=8"}));
  const AirWatch air(static_edch + Overrides{"seconds=0.5", "ue.edch.first_grant=25", "ue.uplink.max_power_dbm=5"});
  double peak_mw = 0;
  for (int slot = 0; slot < air.slots(); ++slot) {
    peak_mw = std::max(peak_mw, air.uplink_power_mw(slot));
  }
  EXPECT_NEAR(db_from_power(peak_mw), 5, 0.5);
  EXPECT_GT(edch_of(air.summary).delivered_blocks, 100);
}

TEST(EdchSlow, ANonServingCellReceivesAndLowersTheGrant) {
  const Overrides two =
      static_edch + Overrides{"seconds=1", "cell[1].edch.noise_rise_db=8", "ue.channel.other_cell_loss_db=0",
                              "timeline[0]={at_s=0, action='add-link', cell=1}"};
  const RunSummary overloaded = run(two + Overrides{"cell[1].edch.noise_rise_db=1"});
  EXPECT_GT(events_named(overloaded, "overload").size(), 3);
  EXPECT_LT(1.3 * edch_of(overloaded).first.throughput_kbps, edch_of(run(two)).first.throughput_kbps);
}

TEST(FdpchSlow, EveryFormatHoldsTheLinkWithItsCommands) {
  for (int format = 0; format < 10; ++format) {
    const RunSummary summary =
        run(static_edch + Overrides{"seconds=0.45", "ue.edch.packet_bits=0", "ue.uplink.sir_target_db=9",
                                    "ue.downlink.fdpch.slot_format=" + std::to_string(format)});
    EXPECT_TRUE(summary.all_in_sync()) << format;
    EXPECT_NEAR(value_of(summary.links[0].uplink.sir_db), 9, 1) << format;
  }
}

TEST(FdpchSlow, ALowerErrorTargetCostsPowerAndALossIsSeen) {
  const Overrides keys = static_edch + Overrides{"seconds=2", "ue.edch.packet_bits=0", "ue.channel.path_loss_db=140"};
  const auto power_dbm = [&](const std::string& target) {
    return value_of(
        run(keys + Overrides{"ue.downlink.fdpch.tpc_error_target=" + target}).links[0].downlink.transmit_power_dbm);
  };
  EXPECT_GT(power_dbm("0.01"), power_dbm("0.1") + 2);
  EXPECT_EQ(events_named(run(keys + Overrides{"seconds=1", "ue.downlink.fdpch={}",
                                              "ue.channel.path_loss_change=[{at_s=0.5, to_db=200}]"}),
                         "transmitter-off")
                .size(),
            1);
}

const Overrides quiet_dtx =
    static_edch + Overrides{"ue.downlink.frame_offset_chips=0", "ue.hsdpa={h_set=1, cqi_period_ms=0, packet_bits=0}",
                            "ue.edch.packet_bits=0",
                            "ue.dtx_drx={cycle_1_subframes=4, cycle_2_subframes=8, burst_2_subframes=2, "
                            "offset_subframes=3, enabling_delay_frames=4}"};

// 6C.2.1 and 6C.2.2.1: subframes 3 and 4 of every eight, with two slots before them and one after.
TEST(DtxSlow, TheBurstsOfCycleTwoAreOnTheAir) {
  const AirWatch air(quiet_dtx);
  for (int first = 24 * 30; first < 24 * 45; first += 24) {
    EXPECT_EQ(uplink_pattern(air, first, 24), ".......xxxxxxxxx........");
  }
  EXPECT_TRUE(air.summary.all_in_sync());
}

// 6C.2.2.2: a packet after a pause has the long preamble, and cycle 1 follows it.
TEST(DtxSlow, APacketBringsTheLongPreambleAndCycleOne) {
  const AirWatch air(quiet_dtx +
                     Overrides{"ue.edch={packet_bits=100, packet_period_ms=600}", "ue.dtx_drx.long_preamble_slots=15"});
  const std::string pattern = uplink_pattern(air, 24 * 30, 24 * 15);
  EXPECT_THAT(pattern, ::testing::ContainsRegex(R"(\.x{19,30}\.+(x{6}\.{6}){2})"));
  EXPECT_EQ(edch_of(air.summary).delivered_blocks, 1);
}

TEST(DtxSlow, OrdersSwitchItAndDrxLosesNoPacket) {
  const AirWatch air(quiet_dtx +
                     Overrides{"seconds=1.2",
                               "ue.hsdpa={cqi_period_ms=2, packet_bits=500, packet_period_ms=100, order=[{at_s=0.6, "
                               "dtx=false, drx=false}, {at_s=0.8, dtx=true, drx=true}]}"});
  EXPECT_EQ(uplink_pattern(air, 1000, 150), std::string(150, 'x'));
  EXPECT_THAT(uplink_pattern(air, 1400, 150), ::testing::HasSubstr("........"));
  EXPECT_EQ(events_named(air.summary, "hs-scch-order").size(), 2);
  EXPECT_GE(hs_dsch_of(air.summary).delivered_blocks, 9) << "one for each packet since the link came up";
}

TEST(Release13Slow, AlgorithmThreeStepsOnceInACycle) {
  for (const int cycle : {3, 5}) {
    const AirWatch air(static_edch + Overrides{"seconds=0.5", "ue.edch.packet_bits=0", "ue.downlink.fdpch={}",
                                               "ue.uplink.algorithm=3",
                                               "ue.uplink.cycle_slots=" + std::to_string(cycle)});
    std::map<int, int> steps_by_place;
    for (int slot = 600; slot < 690; ++slot) {
      if (const double step_db = std::abs(air.dpcch_power_dbm(slot) - air.dpcch_power_dbm(slot - 1)); step_db > 0.1) {
        EXPECT_NEAR(step_db, 1, 0.1);
        ++steps_by_place[slot % cycle];
      }
    }
    EXPECT_THAT(steps_by_place, ::testing::ElementsAre(::testing::Pair(::testing::_, 90 / cycle)));
  }
}

TEST(Release13Slow, TheDpcch2KeepsTheFeedbackOfAWeakServingCell) {
  const Overrides imbalance{"seconds=1.2", "cell[1].power_dbm=23", "ue.channel.other_cell_loss_db=-19"};
  const RunSummary with = run_example("dpcch2", imbalance);
  EXPECT_GT(edch_of(with).first.throughput_kbps, 100) << "served by the other cell";
  EXPECT_GT(
      hs_dsch_of(with).first.throughput_kbps,
      1.5 * hs_dsch_of(run_example("dpcch2", imbalance + Overrides{"ue.dpcch2.enabled=false"})).first.throughput_kbps);
}

TEST(Release13Slow, ACommonEdchStartsFromAPreamble) {
  const RunSummary summary = run_example("common-edch", {"seconds=0.8"});
  EXPECT_EQ(events_named(summary, "ack-sent").size(), 1);
  EXPECT_TRUE(events_named(summary, "rach-message-sent").empty());
  EXPECT_TRUE(summary.all_in_sync());
  EXPECT_GT(edch_of(summary).delivered_blocks, 100);
}

TEST(Release13Slow, OrdersSwitchTheSecondaryUplink) {
  const RunSummary summary = run_example(
      "dual-uplink",
      {"seconds=1.2", "ue[0].hsdpa.order=[{at_s=0.5, secondary_uplink=true}, {at_s=0.9, secondary_uplink=false}]"});
  EXPECT_EQ(events_named(summary, "hs-scch-order").size(), 2);
  EXPECT_GT(edch_of(summary, 0).transmissions, 400);
  EXPECT_NEAR(edch_of(summary, 1).transmissions, 170, 35) << "of the 200 subframes between the orders";
}

TEST(Release13Slow, TheSecondaryUplinkStartsAndResumesFromThePrimarysPower) {
  const auto sir_db = [](const Overrides& more) {
    Overrides keys{"seconds=1.3", "ue[0].hsdpa.packet_bits=0"};
    for (const std::string ue : {"ue[0].", "ue[1]."}) {
      keys = keys + Overrides{ue + "dtx_drx={enabling_delay_frames=4, cycle_1_subframes=16}", ue + "edch.packet_bits=0",
                              ue + "channel.model=static"};
    }
    return value_of(run_example("dual-uplink", keys + more).links[1].uplink.sir_db);
  };
  EXPECT_NEAR(sir_db({"ue[1].secondary_uplink.after_gap.offset_db=8"}) - sir_db({}), 8, 2.5);

  const auto first_power_dbm = [](const std::string& backoff_db) {
    const TemporaryDirectory directory;
    run_loopback(load_scenario(UTRAPHY_EXAMPLES_DIR "/dual-uplink.toml",
                               {"seconds=0.3", "ue[1].secondary_uplink.backoff_db=" + backoff_db}),
                 {directory / "trace.csv"});
    std::vector<CsvRow> rows = read_csv(directory / "trace.csv");
    std::erase_if(rows, [](const CsvRow& row) { return row.at("link") != "1" || row.at("ul_power_dbm").empty(); });
    return std::stod(rows.at(0).at("ul_power_dbm"));
  };
  EXPECT_NEAR(first_power_dbm("0") - first_power_dbm("7"), 7, 0.02);
}

TEST(MbsfnSlow, TheCellsOfAClusterAddUpAndTheUeSendsNothing) {
  const auto bler = [](const std::string& loss_db) {
    const RunSummary summary =
        run_example("mbsfn", {"seconds=0.7", "ue.channel.model=static", "ue.channel.path_loss_db=132.5",
                              "cell[1].timing_offset_chips=6", "ue.channel.other_cell_loss_db=" + loss_db});
    EXPECT_FALSE(summary.links[0].uplink.transmit_power_dbm);
    return value_of(other_blocks(summary, "mtch").bler());
  };
  EXPECT_LT(bler("0"), 0.1);
  EXPECT_GT(bler("40"), 0.5);
}

}  // namespace
}  // namespace utra::test
