#include <gmock/gmock.h>

#include "procedures/hspa/cqi_tables.hpp"
#include "procedures/hspa/edch_gains.hpp"
#include "procedures/hspa/hs_feedback.hpp"
#include "procedures/hspa/link_adaptation.hpp"
#include "procedures/hspa/secondary_uplink_power.hpp"
#include "procedures/hspa/serving_grant.hpp"
#include "procedures/hspa/uplink_dtx.hpp"
#include "support/reference.hpp"
#include "utra/core/errors.hpp"

namespace utra::test {
namespace {

TEST(CqiTables, RowsOfTheSpecification) {
  constexpr Modulation qpsk = Modulation::qpsk;
  constexpr Modulation qam16 = Modulation::qam16;
  constexpr Modulation qam64 = Modulation::qam64;
  for (const auto& [letter, cqi, bits, codes, modulation, delta_db] :
       std::vector<std::tuple<char, int, int, int, Modulation, double>>{{'A', 1, 137, 1, qpsk, 0},
                                                                        {'A', 16, 3565, 5, qam16, 0},
                                                                        {'A', 30, 7168, 5, qam16, -8},
                                                                        {'B', 23, 9719, 7, qam16, 0},
                                                                        {'B', 30, 14411, 10, qam16, -5},
                                                                        {'C', 27, 17237, 12, qam16, -1},
                                                                        {'D', 30, 25558, 15, qam16, 0},
                                                                        {'E', 30, 3319, 5, qpsk, -15},
                                                                        {'F', 30, 32264, 14, qam64, -2},
                                                                        {'G', 10, 1264, 3, qpsk, 0},
                                                                        {'G', 30, 38576, 15, qam64, 0},
                                                                        {'H', 0, 4581, 15, qpsk, -3},
                                                                        {'H', 14, 23370, 15, qam16, 5},
                                                                        {'I', 14, 27952, 15, qam16, 0},
                                                                        {'J', 14, 32264, 15, qam64, 6},
                                                                        {'K', 7, 17880, 15, qam16, 0}}) {
    const CqiEntry entry = cqi_table(letter).entries.at(cqi);
    EXPECT_EQ(std::tie(entry.block_bits, entry.codes, entry.modulation, entry.delta_db),
              std::tie(bits, codes, modulation, delta_db))
        << letter << cqi;
  }
}

TEST(CqiTables, TheCategoryChoosesOne) {
  std::string letters;
  for (int category = 1; category <= 14; ++category) {
    letters += hs_capability(category, category >= 13, false).table;
  }
  EXPECT_EQ(letters, "AAAAAABBCDEEFG");
  EXPECT_THROW(hs_capability(10, true, false), InputError);
  EXPECT_THROW(hs_capability(14, false, true), InputError);
}

TEST(Precoding, TheVectorsOfClauseNine) {
  const std::array<std::complex<float>, 4> w2{{{0.5F, 0.5F}, {0.5F, -0.5F}, {-0.5F, 0.5F}, {-0.5F, -0.5F}}};
  for (int pci = 0; pci < pci_values; ++pci) {
    EXPECT_EQ(precoding_weights(pci).w2, w2[pci]);
    EXPECT_EQ(precoding_weights(pci, 1).w2, -w2[pci]);
  }
}

/// Subframes 7 to 15, after an ACK for each of those given: "<" is the preamble and ">" the postamble.
std::string answers_to(std::initializer_list<int> subframes, const HsFeedbackConfig& config) {
  HarqAckPlan plan(config, 1);
  for (const int subframe : subframes) {
    plan.announce(subframe, false);
    plan.answer(subframe, HarqAck::ack);
  }
  std::string text;
  for (int subframe = 7; subframe <= 15; ++subframe) {
    const std::optional<HarqAckPlan::Entry> entry = plan.at(subframe);
    text += entry ? "AN<>"[static_cast<int>(entry->message)] : '.';
  }
  return text;
}

TEST(HarqAckPlan, PreamblesPostamblesAndRepetitions) {
  EXPECT_EQ(answers_to({10}, {}), "...A.....");
  EXPECT_EQ(answers_to({10}, {.ack_repetitions = 3}), "...AAA...");
  EXPECT_EQ(answers_to({10}, {.preamble = true}), "..<A>....");
  EXPECT_EQ(answers_to({10, 11, 13}, {.preamble = true}), "..<AA<A>.");
  EXPECT_EQ(answers_to({10}, {.ack_repetitions = 2, .preamble = true}), ".<<AA>>..");
}

TEST(HarqAckPlan, PowerOffsets) {
  const HarqAckPlan plan({.delta_ack = 3, .delta_nack = 8}, 1);
  EXPECT_DOUBLE_EQ(15 * plan.amplitude({HarqAck::ack}), 9);
  EXPECT_DOUBLE_EQ(15 * plan.amplitude({HarqAck::postamble}), 30);
  EXPECT_DOUBLE_EQ(15 * plan.amplitude({HarqAck::ack_ack, true}), 12);
  EXPECT_DOUBLE_EQ(15 * plan.amplitude({HarqAck::ack_nack, true}), 38);
}

TEST(CqiPattern, PeriodRepetitionAndTypes) {
  const CqiPattern pattern({.cqi_period_subframes = 4, .cqi_repetitions = 2, .type_a_reports = 2, .report_cycle = 3},
                           true, {});
  std::string text;
  // With no offset, m is 121 in subframe 0, so that its number is 5.
  for (int subframe = -5 + 12; subframe < -5 + 24; ++subframe) {
    const std::optional<CqiPattern::Turn> turn = pattern.at(subframe, {});
    text += !turn ? '.' : turn->type == CqiType::a ? 'a' : 'b';
  }
  EXPECT_EQ(text, "aa..aa..bb..");
}

std::vector<long> fifteenths_of(const EdchGains& gains) {
  std::vector<long> values;
  std::ranges::transform(gains.data, std::back_inserter(values), [](double gain) { return std::lround(15 * gain); });
  return values;
}

TEST(EdchGainRule, KnownAnswers) {
  const std::array loads{EdchLoad{1, 100, {1, 4}}};
  const EdchGainRule rule({.references = {{1, 8}}}, loads);
  EXPECT_THAT(fifteenths_of(rule.gains({9, 600, {4, 2}})), ::testing::ElementsAre(21, 21, 15, 15));
  EXPECT_EQ(fifteenths_of(rule.gains({5, 400, {1, 4}}))[0], 30);
  EXPECT_EQ(fifteenths_of(EdchGainRule({.references = {{1, 8}}, .harq_offset_db = 6}, loads).gains(loads[0]))[0], 27);
}

TEST(EdchGainRule, InterpolatesPowersAndBoostsTheControl) {
  const std::array loads{EdchLoad{1, 100, {1, 4}}, EdchLoad{9, 900, {1, 4}}};
  EdchGainConfig config{.references = {{1, 8}, {9, 14}}, .interpolation = true, .control_offset = 5};
  // Half way from 15/15 to 30/15 in power is 23.7/15, which is rounded down.
  const EdchGains half = EdchGainRule(config, loads).gains({5, 500, {1, 4}});
  EXPECT_EQ(fifteenths_of(half)[0], 21);
  EXPECT_DOUBLE_EQ(half.control, 1);

  config = {.references = {{1, 22}}, .control_offset = 0, .boost_e_tfci = 4, .traffic_to_pilot_db = 10};
  // 4 (75/15)^2 / 10 - 1 = (45/15)^2, between the table's 38 and 48.
  EXPECT_NEAR(15 * EdchGainRule(config, std::span(loads).first(1)).gains({5, 400, {1, 4}}).control, 48, 1e-9);
}

TEST(EdchGainRule, TheDataGivesWayAtThePowerLimit) {
  const EdchGains gains{1, {2, 2}};
  EXPECT_EQ(reduced_edch_gains(gains, 9, true).data, gains.data);
  EXPECT_THAT(fifteenths_of(reduced_edch_gains(gains, 2.1, true)), ::testing::ElementsAre(15, 15, 0, 0));
  EXPECT_EQ(reduced_edch_gains(gains, 0.01, true).data_power(), 0);
  EXPECT_THAT(fifteenths_of(reduced_edch_gains(gains, 0.01, false)), ::testing::ElementsAre(8, 8, 0, 0));
}

TEST(DownlinkDrx, CycleInactivityAndPostponement) {
  DownlinkDrx drx({.offset_subframes = 1, .drx_cycle_subframes = 4, .drx_inactivity_subframes = 2});
  std::string text;
  for (int subframe = 0; subframe < 16; ++subframe) {
    text += drx.listens(subframe, subframe, subframe == 9) ? 'x' : '.';
    if (subframe == 5) {
      drx.note_data(subframe);
    }
  }
  EXPECT_EQ(text, ".x...xxx.xx..x..");
}

TEST(SecondaryUplinkPower, StartsBelowThePrimaryAndResumesFromItsMean) {
  SecondaryUplinkPower power(
      {.backoff_db = 4, .after_gap = {{.inactivity_slots = 9, .offset_db = 1, .filter_weight = 0.25}}});
  power.primary_slot_sent(-10);
  power.set_activated(true);
  EXPECT_DOUBLE_EQ(power.initial_power_dbm(), -14);
  power.primary_slot_sent(-2);
  EXPECT_FALSE(power.power_after_gap_dbm(9));
  EXPECT_EQ(power.power_after_gap_dbm(10), -7);
}

class HspaGainTables : public ReferenceTest {};

TEST_F(HspaGainTables, AmplitudesAndGrants) {
  for (const char* table : {"gain-a-hs", "gain-a-ec"}) {
    for (const CsvRow& row : standard_table(table)) {
      EXPECT_DOUBLE_EQ(15 * control_amplitude(std::stoi(row.at("signalled"))), std::stod(row.at("amplitude_times_15")));
    }
  }
  for (const bool boosted : {false, true}) {
    for (const CsvRow& row : standard_table(boosted ? "gain-a-ed-boosted" : "gain-a-ed")) {
      EXPECT_EQ(edch_power_offset_for(std::stod(row.at("amplitude_times_15")) / 15.001, boosted),
                std::stoi(row.at("signalled")));
    }
  }
  for (const CsvRow& row : standard_table("eagch-grant-values")) {
    if (const int index = std::stoi(row.at("index")); index > 1) {
      EXPECT_NEAR(ServingGrant::power_of(index),
                  std::pow(std::stod(row.at("amplitude_times_15")) / 15, 2) * std::stod(row.at("multiplier")), 1e-9);
    }
  }
}

}  // namespace
}  // namespace utra::test
