// TS 25.214 5.1.2.2 to 5.1.2.5. The command of downlink slot k acts at the start of uplink slot k (annex B.1).
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <map>
#include <random>

#include "procedures/gap_cases.hpp"
#include "utra/core/units.hpp"
#include "utra/framing/field_mapping.hpp"
#include "utra/procedures/gain_factors.hpp"
#include "utra/procedures/uplink_power_control.hpp"

namespace utra {
namespace {

using test::GapIn;
using test::near_each;
using test::single_gap;

constexpr UplinkPowerControlConfig pca_1{};
constexpr UplinkPowerControlConfig pca_1_2db{.step_db = 2};
constexpr UplinkPowerControlConfig pca_2{.algorithm = PowerControlAlgorithm::algorithm_2, .step_db = 2};

int pilot_bits_in(const GapSchedule& schedule, int slot, int format) {
  const int sent = schedule.in_frame(slot / 15, Direction::uplink).slots_sent();
  return compressed_uplink_format(uplink_slot_format(format), sent).pilot_bits;
}

/// The change of the DPCCH power in each slot. '-' is a slot without a command. Format 1 keeps its pilots.
std::vector<double> uplink_steps(const UplinkPowerControlConfig& config, const GapSequence& sequence,
                                 std::string_view commands, int format = 1) {
  const GapSchedule schedule({sequence});
  UplinkPowerControl control(config);
  control.start(0);
  std::vector<double> steps;
  for (int slot = 0; slot < std::ssize(commands); ++slot) {
    const double before = control.dpcch_power_dbm();
    if (commands[slot] != '-') {
      control.receive_command(slot % 15, commands[slot] == '1' ? 1 : 0);
    }
    control.begin_slot(0, false, {schedule, slot}, pilot_bits_in(schedule, slot, format));
    steps.push_back(control.dpcch_power_dbm() - before);
  }
  return steps;
}

TEST(UplinkGaps, WithAnFdpchAllCommandsThatAGapHoldsUpAreSummed) {
  const GapSchedule schedule({single_gap(5, 3, GapIn::uplink)});
  UplinkPowerControl control(pca_1);
  control.set_fractional(true);
  control.start(0);
  for (int slot = 4; slot <= 8; ++slot) {
    if (slot == 5 || slot == 6) {
      control.receive_command(slot, 1);
    }
    control.begin_slot(0, false, {schedule, slot});
  }
  EXPECT_DOUBLE_EQ(control.dpcch_power_dbm(), 2);
}

struct UplinkGapCase {
  const char* name;
  UplinkPowerControlConfig config;
  GapSequence gap;
  std::string_view commands;
  int first_checked;
  std::vector<double> steps;
};

void check_uplink_cases(const std::vector<UplinkGapCase>& cases) {
  for (const UplinkGapCase& c : cases) {
    const std::vector<double> steps = uplink_steps(c.config, c.gap, c.commands);
    EXPECT_THAT(std::vector(steps.begin() + c.first_checked, steps.end()), near_each(c.steps)) << c.name;
  }
}

TEST(TpcCombining, Algorithm1GoesDownIfAnySetReliablySaysSo) {
  const std::vector<std::pair<std::vector<SoftBit>, int>> cases{
      {{-9, -9}, 1},       {{-9, -9, -9, -9, -9, -9}, 1},      {{9, -9}, -1},   {{-90, 9}, -1}, {{9, 9}, -1},
      {{-9, 0.1F, -9}, 1}, {{-90, -90, -90, -90, -90, 9}, -1}, {{9, -0.1F}, -1}};
  for (const auto& [soft, expected] : cases) {
    std::vector<SetCommand> commands;
    for (const SoftBit tpc : soft) {
      commands.push_back({static_cast<int>(commands.size()), tpc});
    }
    EXPECT_EQ(combine_commands(commands), expected) << testing::PrintToString(soft);
  }
}

TEST(TpcCombining, Algorithm2NeedsOneSetDownOrMoreThanHalfUp) {
  const std::vector<std::pair<std::vector<std::string_view>, int>> cases{{{"11111", "11111"}, 1},
                                                                         {{"11111", "11011"}, 0},
                                                                         {{"11111", "00000"}, -1},
                                                                         {{"00001", "10000"}, 0},
                                                                         {{"11111", "11111", "01111"}, 1},
                                                                         {{"11111", "11110", "01111"}, 0},
                                                                         {{"11111", "11111", "00000"}, -1},
                                                                         {{"11111", "11111", "01010", "10101"}, 0},
                                                                         {{"11111", "11111", "11111", "00100"}, 1}};
  for (const auto& [sets, expected] : cases) {
    UplinkPowerControl control(pca_2);
    control.start(0);
    for (int slot = 0; slot < 5; ++slot) {
      std::vector<SetCommand> commands;
      commands.reserve(sets.size());
      for (int set = 0; set < std::ssize(sets); ++set) {
        commands.push_back({set, sets[set][slot] == '1' ? -0.1F : 0.1F});  // Hard decisions, however weak.
      }
      control.receive_commands(5 + slot, commands);
      control.begin_slot(0);
      EXPECT_EQ(control.dpcch_power_dbm(), slot == 4 ? expected : 0) << testing::PrintToString(sets);
    }
  }
}

// With random commands and symmetric noise, all signs of the soft values are equally likely, whatever their sizes.
// So counting over the signs gives the probabilities exactly.
RC_GTEST_PROP(TpcCombining, KeepsTheProbabilityRules, (unsigned seed)) {
  std::mt19937 engine(seed);
  for (int sets = 2; sets <= 6; ++sets) {
    for (const double snr_db : {-20, -10, -5, 0, 5, 10, 20}) {
      std::vector<SetCommand> commands;
      for (int set = 0; set < sets; ++set) {
        const double mean = 4 * power_from_db(snr_db + std::uniform_real_distribution(-6.0, 6.0)(engine));
        commands.push_back({set, static_cast<SoftBit>(std::normal_distribution(mean, std::sqrt(2 * mean))(engine))});
      }
      std::map<int, int> outputs;
      for (int signs = 0; signs < 1 << sets; ++signs) {
        for (SetCommand& command : commands) {
          command.tpc = std::abs(command.tpc) * bit_level((signs >> command.set) & 1);
        }
        ++outputs[combine_commands(commands)];
      }
      RC_ASSERT(outputs[1] + outputs[-1] == (1 << sets));
      RC_ASSERT(outputs[1] >= 1);
      RC_ASSERT(2 * outputs[-1] >= (1 << sets));
    }
  }
}

// A command in the first slot of a downlink gap is frame type B.
TEST(CompressedUplinkPower, Itp0ResumesWithTheCommandOfTheUplinkGapsFirstSlot) {
  check_uplink_cases({
      {"type A", pca_1, single_gap(5, 3), "11111---111", 4, {1, 0, 0, 0, 0, 1, 1}},
      {"type B", pca_1, single_gap(5, 3), "111110--111", 4, {1, 0, 0, 0, -1, 1, 1}},
      {"type B, 2 dB", pca_1_2db, single_gap(5, 3), "111111--000", 4, {2, 0, 0, 0, 2, -2, -2}},
      {"uplink", pca_1, single_gap(5, 3, GapIn::uplink), "11111011111", 4, {1, 0, 0, 0, -1, 1, 1}},
      {"downlink, A", pca_1, single_gap(5, 3, GapIn::downlink), "11111---111", 4, {1, 0, 0, 0, 0, 1, 1}},
      {"downlink, B", pca_1, single_gap(5, 3, GapIn::downlink), "111110--111", 4, {1, -1, 0, 0, 0, 1, 1}},
      {"algorithm 2, B", pca_2, single_gap(4, 3), "11111--111", 4, {0, 0, 0, 1, 0, 0}},
  });
}

// After n commands "up" of 1 dB, delta is -15.5 (1 - 0.9375^n): -2.7284 for 3, -4.2750 for 5 and -7.8789 for 11.
TEST(CompressedUplinkPower, Itp1ResumesWithDeltaLast) {
  const auto gap = [](GapIn where) {
    GapSequence sequence = single_gap(5, 3, where, 1);
    sequence.gap_distance_slots = 15;
    return sequence;
  };
  check_uplink_cases({
      {"type A", pca_1, gap(GapIn::both), "11111---11", 8, {-4.2750, 1}},
      {"2 dB", pca_1_2db, gap(GapIn::both), "00000---11", 8, {8.5499, 2}},
      {"type B", pca_1, gap(GapIn::both), "111110--11", 8, {-4.2750 * 0.9375 + 0.96875, 1}},
      {"uplink", pca_1, gap(GapIn::uplink), "1111101111", 8, {-4.2750 * 0.9375 + 0.96875, 1}},
      {"downlink", pca_1, gap(GapIn::downlink), "11111---11", 8, {-4.2750, 1}},
      {"algorithm 2", pca_2, gap(GapIn::both), "11111---11", 8, {-0.96875, 0}},
      {"algorithm 2, B", pca_2, gap(GapIn::both), "111111--11", 8, {-0.96875 * 0.9375, 0}},
      {"anew after a gap", pca_1, gap(GapIn::both), "00000---111111111111---1", 23, {-7.8789}},
      {"anew after a downlink gap", pca_1, gap(GapIn::downlink), "00000---111111111111---1", 23, {-7.8789}},
      // Slot 2 is the first that is scaled, so k_sc is 0 in slots 3 and 4.
      {"k_sc at the maximum", {.max_power_dbm = 2}, gap(GapIn::both), "11111---1", 8, {-2.7284 * 0.9375 * 0.9375}},
      {"k_sc at the minimum", {.min_power_dbm = -2}, gap(GapIn::both), "00000---1", 8, {2.7284 * 0.9375 * 0.9375}},
  });
}

TEST(CompressedUplinkPower, Rpp1TakesLargerStepsForRplSlots) {
  const auto gap = [](int first, int slots, GapIn where = GapIn::both) {
    return single_gap(first, slots, where, 0, 1);
  };
  const GapSequence close{
      .pattern_frames = 2, .first_slot = 0, .gap_slots = {3, 7}, .gap_distance_slots = 20, .recovery_mode = 1};
  check_uplink_cases({
      {"1 dB", pca_1, gap(5, 3), "11111---11011", 8, {0, 2, -2, 2, 1}},
      {"2 dB, B", pca_1_2db, gap(5, 3), "111110--11011", 8, {-2, 3, -3, 3, 2}},
      {"uplink", pca_1, gap(5, 3, GapIn::uplink), "1111110011011", 8, {1, 2, -2, 2, 1}},
      {"downlink", pca_1, gap(5, 3, GapIn::downlink), "11111---11011", 8, {0, 2, -2, 2, 1}},
      {"7 at most", pca_1, gap(10, 10), "0000000000----------111111111", 20, {0, 2, 2, 2, 2, 2, 2, 2, 1}},
      {"cut short", pca_1, close, "---00000000000000000-------111---11111", 27, {0, 2, 2, 0, 0, 0, 0, 2, 2, 2, 1}},
      {"algorithm 2", pca_2, gap(5, 3), "11111---101111111111", 8, {0, -1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1}},
  });
}

TEST(CompressedUplinkPower, Algorithm2IgnoresIncompleteSets) {
  check_uplink_cases({
      {"both", pca_2, single_gap(5, 3), "11111---1111111", 4, {1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}},
      {"uplink", pca_2, single_gap(5, 3, GapIn::uplink), "111111111111111", 4, {1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}},
      {"inside a set", pca_2, single_gap(1, 3, GapIn::downlink), "0---000000", 4, {0, 0, 0, 0, 0, -1}},
      {"a whole set follows", pca_2, single_gap(2, 3), "00---00000", 4, {0, 0, 0, 0, 0, -1}},
  });
}

TEST(CompressedUplinkPower, DeltaPilotKeepsThePilotEnergy) {
  const std::vector<std::tuple<int, GapSequence, std::map<int, double>>> cases{
      {0, single_gap(20, 3), {{15, 0.7918}, {30, -0.7918}}},                 // 6, 5, 6 pilot bits
      {0, single_gap(15, 7), {{22, 1.7609}, {30, -1.7609}}},                 // 6, 4, 6
      {2, single_gap(23, 7), {{15, 2.2185}, {30, -2.2185}}},                 // 5, 3, 5
      {0, single_gap(27, 10), {{15, 0.7918}, {37, 0.9691}, {45, -1.7609}}},  // 6, 5, 4, 6
      {0, single_gap(20, 7, GapIn::downlink), {}},
      {1, single_gap(20, 7), {}}};
  for (const auto& [format, gap, changes] : cases) {
    std::vector<double> expected(50);
    for (const auto& [slot, change] : changes) {
      expected[slot] = change;
    }
    EXPECT_THAT(uplink_steps(pca_1, gap, std::string(50, '-'), format), near_each(expected)) << gap.first_slot;
  }
}

TEST(CompressedUplinkPower, AnotherSlotFormatIsNoDeltaPilot) {
  const GapSchedule schedule({single_gap(5, 3)});
  UplinkPowerControl control(pca_1);
  control.start(0);
  control.begin_slot(0, false, {schedule, 119}, 6);
  control.begin_slot(0, false, {schedule, 120}, 5);
  EXPECT_EQ(control.dpcch_power_dbm(), 0);
}

TEST(CompressedUplinkPower, AShutOffLeavesNothingToResumeWith) {
  for (const int itp : {0, 1}) {
    const GapSchedule schedule({single_gap(5, 3, GapIn::both, itp)});
    UplinkPowerControl control(pca_1);
    control.start(0);
    for (const int slot : {4, 5}) {
      control.receive_command(slot, 1);
      control.begin_slot(0, false, {schedule, slot});
    }
    control.discard_commands();
    control.begin_slot(0, false, {schedule, 8});
    EXPECT_EQ(control.dpcch_power_dbm(), 1) << itp;
  }
}

RC_GTEST_PROP(CompressedUplinkPower, NeverLeavesItsLimits, (unsigned seed)) {
  std::mt19937 engine(seed);
  const GapSchedule schedule({test::random_gaps(engine)});
  UplinkPowerControlConfig config = std::array{pca_1, pca_1_2db, pca_2}[engine() % 3];
  config.max_power_dbm = 3;
  config.min_power_dbm = -4;
  UplinkPowerControl control(config);
  control.start(0);
  control.begin_slot(0);
  const auto ups_in_8 = engine() % 9;
  for (int slot = 0; slot < 200; ++slot) {
    if (sends_downlink_tpc(schedule.in_frame(slot / 15, Direction::downlink), slot % 15)) {
      control.receive_command(slot % 15, engine() % 8 < ups_in_8 ? 1 : 0);
    }
    control.begin_slot(slot / 15 % 4, slot < 15, {schedule, slot}, pilot_bits_in(schedule, slot, 2));
    RC_ASSERT(control.total_power_dbm() <= 3 && control.total_power_dbm() >= -4);
  }
}

TEST(CompressedGainFactors, FollowTheSlotsAndPilotsSent) {
  // A_j, pilot bits in normal and compressed frames, slots sent; A_C,j in the comment.
  const std::vector<std::tuple<double, int, int, int, GainFactors>> cases{
      {1, 6, 4, 8, {13, 15}},           // 1.118
      {1, 6, 5, 12, {14, 15}},          // 1.021
      {1, 6, 5, 14, {15, 15}},          // 0.945
      {1, 6, 4, 10, {15, 15}},          // 1
      {15.0 / 8, 8, 8, 8, {5, 15}},     // 2.567
      {8.0 / 15, 5, 3, 8, {15, 9}},     // 0.566
      {8.0 / 15, 5, 4, 12, {15, 8}},    // 8/15
      {14.0 / 15, 8, 8, 10, {13, 15}},  // 1.143
      {15, 8, 8, 8, {1, 15}},           // 20.5, and beta_c may not be 0
      {0, 6, 4, 8, {15, 0}}};
  for (const auto& [relation, normal_pilots, pilots, slots, expected] : cases) {
    EXPECT_EQ(compressed_gain_factors(relation, normal_pilots, pilots, slots), expected) << relation << " " << slots;
  }
}

}  // namespace
}  // namespace utra
