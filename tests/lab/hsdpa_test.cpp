#include <gmock/gmock.h>

#include "coding/hspa/hs_dpcch.hpp"
#include "lab/air_watch.hpp"
#include "lab/hspa_runs.hpp"
#include "utra/core/errors.hpp"

namespace utra::test {
namespace {

const Overrides static_hs{"seconds=0.8", "ue.channel.model=static", "ue.downlink.diversity=none",
                          "ue.hsdpa.enabled=true"};

TEST(Hspa, BothDirectionsCarryBlocks) {
  const RunSummary summary = run({"seconds=0.3", "ue.channel.model=static", "ue.hsdpa.mimo=true", "cell.hsdpa.codes=2",
                                  "ue.edch.max_codes=1", "ue.dtx_drx.enabling_delay_frames=2"});
  EXPECT_GT(hs_dsch_of(summary).delivered_blocks, 10);
  EXPECT_GT(edch_of(summary).delivered_blocks, 10);
}

TEST(HsdpaSlow, PeakRatesOfOneStreamAndOfTwo) {
  const RunSummary one = run_example("hsdpa", {"seconds=1.5"});
  EXPECT_GT(hs_dsch_of(one).first.throughput_kbps, 20000);
  EXPECT_GT(one.links[0].downlink.totals().throughput_kbps, hs_dsch_of(one).first.throughput_kbps) << "with the DCH";
  EXPECT_GT(hs_dsch_of(run_example("mimo", {"seconds=1.5"})).first.throughput_kbps, 40000);
}

TEST(HsdpaSlow, TheReportedCqiPassesAndTwoStepsMoreDoNot) {
  for (const std::string noise : {"-68", "-76", "-84"}) {
    const Overrides keys =
        static_hs + Overrides{"seconds=1", "ue.channel.path_loss_db=115", "ue.channel.noise_dbm=" + noise};
    const HarqSummary reported = hs_dsch_of(run(keys + Overrides{"ue.hsdpa.cqi_steps=0"}));
    EXPECT_GT(reported.first.blocks, 300);
    EXPECT_LE(value_of(reported.first.bler()), 0.1) << noise;
    EXPECT_GT(value_of(hs_dsch_of(run(keys + Overrides{"ue.hsdpa.cqi_steps=2"})).first.bler()), 0.1) << noise;
  }
}

TEST(HsdpaSlow, RetransmissionsDeliverWhatFailed) {
  const HarqSummary hs = hs_dsch_of(
      run(static_hs + Overrides{"ue.channel.path_loss_db=115", "ue.channel.noise_dbm=-70", "ue.hsdpa.cqi_steps=2"}));
  EXPECT_GT(hs.first.errors, hs.first.blocks / 2);
  EXPECT_GE(hs.delivered_blocks, hs.first.blocks - 8);
}

TEST(HsdpaSlow, TheFeedbackIsOnTheAirWhereAndAsTheStandardSays) {
  const AirWatch air(
      static_hs +
      Overrides{"seconds=0.5",
                "ue.hsdpa={h_set=1, cqi_period_ms=0, harq_preamble=true, category=6, delta_ack=8, delta_nack=8}",
                "ue.uplink.inner_loop=false", "ue.uplink.slot_format=0", "ue.uplink.initial_power_dbm=5",
                "ue.downlink.frame_offset_chips=0"});
  std::string text;
  for (int subframe = 200; subframe < 212; ++subframe) {
    // 7.5 slots after the HS-PDSCH's end, on C(256,64) of the DPCCH's branch.
    const std::int64_t first_chip = std::int64_t{7680} * subframe + 5120 + 7680 + 19200;
    const Symbol pilot = air.uplink_control(3 * subframe + 13, 0);
    std::string word;
    for (int bit = 0; bit < harq_ack_bits; ++bit) {
      const double level = (air.uplink.symbol(first_chip + 256 * bit, {256, 64}, 1024) / pilot).real();
      word += std::abs(level) < 0.1 ? '.' : std::abs(std::abs(level) - 2) > 0.1 ? '?' : level > 0 ? '1' : '0';
    }
    text += word == "1111111111" ? "A" : word == "0010010010" ? "<" : word == "0100100100" ? ">" : word;
  }
  EXPECT_THAT(text, ::testing::HasSubstr("<A><A><A>"));
}

TEST(HsdpaSlow, TheSchedulersShareTheCellAsTheirNamesSay) {
  const auto share_of_the_weak = [](const std::string& scheduler) {
    const RunSummary summary = run({"seconds=0.7", "cell.hsdpa.scheduler=" + scheduler,
                                    "ue[0]={hsdpa={}, channel={model='static', path_loss_db=120}}",
                                    "ue[1]={hsdpa={}, channel={model='static', path_loss_db=138}}"});
    return static_cast<double>(hs_dsch_of(summary, 1).transmissions) /
           static_cast<double>(hs_dsch_of(summary, 0).transmissions + hs_dsch_of(summary, 1).transmissions);
  };
  EXPECT_NEAR(share_of_the_weak("round-robin"), 0.5, 0.1);
  EXPECT_NEAR(share_of_the_weak("proportional-fair"), 0.5, 0.2);
  EXPECT_LT(share_of_the_weak("max-cqi"), 0.15);
}

TEST(HsdpaSlow, ClosedLoopModeOneRaisesTheRate) {
  const auto kbps = [](const std::string& mode) {
    return hs_dsch_of(run(static_hs + Overrides{"ue.channel.path_loss_db=140", "ue.downlink.diversity=" + mode}))
        .first.throughput_kbps;
  };
  EXPECT_GT(kbps("closed-loop-1"), 1.2 * kbps("sttd"));
}

TEST(HsdpaSlow, GapsAreLeftOut) {
  const HarqSummary plain = hs_dsch_of(run(static_hs));
  const HarqSummary compressed = hs_dsch_of(run(static_hs + Overrides{"ue.compressed_mode.enabled=true"}));
  EXPECT_LT(compressed.transmissions, plain.transmissions - 20);
  EXPECT_GT(compressed.delivered_blocks, plain.delivered_blocks / 3);
  EXPECT_LT(value_of(compressed.first.bler()), 0.15);
}

TEST(HsdpaSlow, RepeatedAnswersAndLongLeadsSpaceTheBlocks) {
  const HarqSummary repeated =
      hs_dsch_of(run(static_hs + Overrides{"ue.hsdpa.ack_repetitions=2", "ue.hsdpa.harq_preamble=true"}));
  const HarqSummary late = hs_dsch_of(run(static_hs + Overrides{"radio.lead_slots=6"}));
  EXPECT_NEAR(repeated.transmissions, 160, 25) << "every other subframe";
  EXPECT_GT(late.delivered_blocks, 130);
  EXPECT_LT(value_of(late.first.bler()), 0.2);
}

TEST(HsdpaSlow, SmallPacketsNeedNoControlChannel) {
  const Overrides keys = static_hs + Overrides{"ue.hsdpa={packet_bits=320, packet_period_ms=20}",
                                               "cell.hsdpa.control_db=-40", "ue.channel.path_loss_db=138"};
  EXPECT_GT(hs_dsch_of(run(keys + Overrides{"ue.hsdpa.hs_scch_less_bits=[320]"})).delivered_blocks, 20);
  EXPECT_LT(hs_dsch_of(run(keys)).delivered_blocks, 3);
}

TEST(HsdpaSlow, AUeWithoutADedicatedChannelReceivesIt) {
  for (const std::string state : {"cell-fach", "cell-pch", "ura-pch"}) {
    const HarqSummary hs =
        hs_dsch_of(run({"seconds=1.2", "ue.channel.model=static", "ue.paging.drx_cycle_frames=8",
                        "ue.hsdpa={packet_bits=300, packet_period_ms=80, idle={state='" + state + "'}}"}));
    EXPECT_NEAR(hs.delivered_blocks, 13, 3) << state;
    EXPECT_FALSE(hs.mean_cqi) << "it sends no feedback";
  }
}

TEST(HsdpaSlow, APagedBlockGoesBeforeABusyUesRetransmissions) {
  const RunSummary summary =
      run({"seconds=1.2", "ue[0]={channel.model='static', hsdpa.cqi_steps=2, channel.path_loss_db=135}",
           "ue[1]={channel.model='static', paging.drx_cycle_frames=8, hsdpa={packet_bits=300, packet_period_ms=80, "
           "idle={state='ura-pch', transmissions=1}}}"});
  EXPECT_GT(hs_dsch_of(summary, 0).first.errors, 50);
  EXPECT_NEAR(hs_dsch_of(summary, 1).delivered_blocks, 13, 3);
}

TEST(HsdpaSlow, MimoFallsBackToOneStreamAndSurvivesFading) {
  const HarqSummary weak =
      hs_dsch_of(run_example("mimo", {"seconds=0.6", "ue.channel.path_loss_db=115", "ue.channel.noise_dbm=-76"}));
  EXPECT_EQ(weak.dual_reports, 0);
  EXPECT_GT(weak.delivered_blocks, 120);
  const HarqSummary fading = hs_dsch_of(run_example(
      "mimo", {"seconds=1.2", "ue.channel.model=pa3", "cell.hsdpa.first_code=2", "ue.hsdpa.report_cycle=4"}));
  EXPECT_GT(fading.dual_reports, 50);
  EXPECT_LT(value_of(fading.first.bler()), 0.25);
}

TEST(HspaKeys, WhatCannotWorkIsRefused) {
  for (const auto& [keys, cause] : std::vector<std::pair<Overrides, std::string>>{
           {{"ue.hsdpa={category=10, mimo=true}"}, "category"},
           {{"ue.hsdpa={hs_scch_less_bits=[321]}"}, "321 bits"},
           {{"ue.hsdpa={cqi_period_ms=0}"}, "CQI period"},
           {{"ue.hsdpa={h_set=6}", "cell.hsdpa.codes=4"}, "fixed format"},
           {{"ue.hsdpa.order=[{at_s=1, dtx=false}]"}, "an order needs"},
           {{"ue={start='common-edch', hsdpa={}, edch={}, dtx_drx.enabling_delay_frames=2}"}, "post-verify"},
           {{"ue.edch.max_codes=4"}, "E-DPDCH"},
           {{"ue.edch={}", "ue.uplink.max_codes=2"}, "one DPDCH"},
           {{"ue.edch={}", "ue.secondary_uplink={}"}, "secondary_uplink.of"},
           {{"ue.edch={}", "ue.downlink.fdpch={}", "ue.uplink.payload.from='pn9'"}, "DCH"},
           {{"cell.broadcast.modulation='16qam'"}, "mbsfn"}}) {
    EXPECT_THAT([&keys = keys] { load_scenario({}, keys); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(cause)))
        << keys[0];
  }
}

TEST(HspaKeys, SubstitutesAreAnnounced) {
  EXPECT_THAT(interoperability_warnings(load_scenario({}, {"ue.hsdpa={}"})), ::testing::IsEmpty());
  EXPECT_THAT(interoperability_warnings(load_scenario({}, {"ue.hsdpa.mimo=true"})),
              ::testing::ElementsAre(::testing::HasSubstr("MIMO is not interoperable")));
}

}  // namespace
}  // namespace utra::test
