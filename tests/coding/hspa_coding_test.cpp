#include <gmock/gmock.h>

#include "coding/hspa/block_sizes.hpp"
#include "coding/hspa/e_dch.hpp"
#include "coding/hspa/edch_control.hpp"
#include "coding/hspa/hs_dpcch.hpp"
#include "coding/hspa/hs_dsch.hpp"
#include "coding/hspa/hs_scch.hpp"
#include "support/reference.hpp"
#include "utra/core/random.hpp"

namespace utra::test {
namespace {

using ::testing::ElementsAre;
using ::testing::ElementsAreArray;

auto are_bits(std::string_view text) {
  return ElementsAreArray(bits_from(text));
}

template <typename Bits>
auto levels_of(const Bits& bits) {
  std::vector<SoftBit> soft;
  std::ranges::transform(bits, std::back_inserter(soft), [](Bit bit) { return bit == 0 ? 8.0F : -8.0F; });
  return soft;
}

TEST(HsScch, KnownWord) {
  const HsAssignment assignment{.codes = {1, 15}, .primary = {Modulation::qam16, 42, 6}, .process = 5, .new_data = 1};
  EXPECT_THAT(encode_hs_scch(assignment, {.h_rnti = 0x1234}),
              are_bits("0001000010111100110101001101000111100111"
                       "01000001001101100100001110110001111001100100101000111010100000111010100010101110"));
}

TEST(HsScch, AnOrderHasTheKnownFields) {
  // 1110000 0, 111101 001 001 0
  const HsAssignment fields{.codes = {16, 8}, .primary = {Modulation::qpsk, 61, 1}, .process = 1};
  EXPECT_EQ(encode_hs_scch(HsOrder{HsOrder::carrier_type, 1}, {}), encode_hs_scch(fields, {}));
}

void expect_only_its_ue_reads(const HsControl& control, HsScchContext context) {
  const std::vector<SoftBit> soft = levels_of(encode_hs_scch(control, context));
  EXPECT_TRUE(decode_hs_scch(std::span(soft).first<hs_scch_bits>(), context) == control);
  ++context.h_rnti;
  EXPECT_FALSE(decode_hs_scch(std::span(soft).first<hs_scch_bits>(), context));
}

TEST(HsScch, EveryTypeAndCodeSetComesBack) {
  for (int count = 1; count <= max_hs_codes; ++count) {
    for (int first = 1; first + count <= max_hs_codes + 1; ++first) {
      const HsCodeSet codes{first, count};
      expect_only_its_ue_reads(HsAssignment{codes, {Modulation::qpsk, 7, 3}, {}, 2, 1}, {77});
      const HsAssignment dense{codes, {Modulation::qam64, 62, 0}};
      const HsScchContext odd{.h_rnti = 77, .qam64 = true, .number = 1};
      const HsScchContext even{.h_rnti = 77, .qam64 = true, .number = 2};
      ASSERT_NE(odd.can_signal(dense), even.can_signal(dense));
      expect_only_its_ue_reads(dense, odd.can_signal(dense) ? odd : even);
      expect_only_its_ue_reads(HsAssignment{codes, {Modulation::qam16, 9, 1}, {{Modulation::qpsk, 5, 2}}, 11, 0, 3},
                               {.h_rnti = 77, .mimo = true});
    }
  }
  expect_only_its_ue_reads(HsRetransmission{{1, 2}, 3, 13, true}, {.h_rnti = 5, .hs_scch_less = true});
  expect_only_its_ue_reads(HsOrder{0, HsOrder::dtx}, {5});
}

TEST(HsDpcch, KnownReports) {
  EXPECT_THAT(encode_cqi({.value = 0}), are_bits("10101010101010100000"));
  EXPECT_THAT(encode_cqi({.value = 15}), are_bits("11111111111111111111"));
  EXPECT_THAT(encode_cqi({CqiType::a, 8, 1}), are_bits("10001000110010101010")) << "bits 0 and 5 of the (20, 10) code";
}

TEST(HsDsch, KnownScramblerCollectionAndSizes) {
  EXPECT_THAT(hs_scrambling_bits().first(48), are_bits("100000000001011010000010001010001101111011010110"));
  std::array<int, 12> collected{};
  collect_hs_dsch_bits(collected, std::array{1, 2, 3, 4, 5}, std::array{11, 12, 13}, std::array{21, 22, 23, 24}, 4);
  EXPECT_THAT(collected, ElementsAre(1, 2, 21, 11, 3, 4, 22, 12, 5, 23, 13, 24));
  EXPECT_EQ(hs_block_sizes(HsSizeTable::bit_aligned, Modulation::qpsk, 1)[0], 137);
  EXPECT_EQ(hs_block_sizes(HsSizeTable::bit_aligned, Modulation::qam16, 1)[0], 605);
  EXPECT_EQ(hs_block_sizes(HsSizeTable::bit_aligned, Modulation::qam16, 15)[62], 27952);
  EXPECT_EQ(hs_block_sizes(HsSizeTable::octet_aligned, Modulation::qpsk, 1)[0], 120);
  EXPECT_EQ(hs_block_sizes(HsSizeTable::octet_aligned, Modulation::qam64, 15)[52], 35280);
  EXPECT_EQ(hs_block_sizes(HsSizeTable::octet_aligned, Modulation::qam64, 15)[62], 42192);
}

TEST(HsDsch, TwoVersionsCarryABlockThatNeitherCan) {
  constexpr int block_bits = 2198;
  const HarqCodes& codes = HarqCodes::of_table(hs_block_sizes(HsSizeTable::bit_aligned));
  HarqWord word(block_bits);
  const std::span<Bit> room = word.begin_block(codes, block_bits);
  Random random(1);
  std::ranges::generate(room, [&] { return random.uniform() < 0.5; });
  const std::vector<Bit> sent(room.begin(), room.end());
  word.encode({.scrambled = true});

  HsDschMapper mapper(block_bits, 1920);
  SoftBuffer buffer(block_bits);
  buffer.begin_block(codes, block_bits);
  HarqDecoder decoder(block_bits);
  for (const int x_rv : {0, 1}) {
    const HsDschFormat format{Modulation::qam16, 1, x_rv, 9600};
    std::vector<Bit> bits(format.channel_bits());
    mapper.map(bits, word, format);
    std::vector<SoftBit> soft = levels_of(bits);
    mapper.combine(buffer, soft, format);
    ASSERT_EQ(decoder.decode(buffer, {.scrambled = true}), x_rv == 1);
  }
  EXPECT_THAT(decoder.block(), ElementsAreArray(sent));
}

TEST(EdchControl, KnownWords) {
  EXPECT_THAT(encode_e_agch({12, false}, 0x1234),
              are_bits("010010100000111111100010111001110100000000010011111111110011"));
  EXPECT_THAT(encode_e_agch({}, 0), ::testing::Each(0));
  EXPECT_THAT(encode_e_dpcch({0, 0, true}), are_bits("101010101010101101010101010101"));
  EXPECT_THAT(encode_e_dpcch({0, 1, false}), are_bits("011001100110011011001100110011"));
  EXPECT_THAT(encode_e_dpcch({0, 2, false}), are_bits("000111100001111000111100001111"));
  EXPECT_THAT(encode_e_dpcch({1, 0, false}), are_bits("000000011111111000000011111111"));
}

TEST(Edch, KnownRateMatchingAndVersions) {
  const auto kept = [](int bits, int version) {
    HarqMatcher matcher(12, 12);
    matcher.match(12, 12, bits, EdchMapper::version_of(version));
    std::vector<int> places(bits);
    matcher.collect_in_order(places);
    return places;
  };
  EXPECT_THAT(kept(4, 0), ElementsAre(0, 3, 6, 9));
  EXPECT_THAT(kept(8, 1), ElementsAre(1, 2, 4, 5, 7, 8, 10, 11));
  for (int rsn = 0; rsn < 3; ++rsn) {
    EXPECT_EQ(edch_redundancy_version(rsn, 49, 100, 0), (std::array{0, 2, 0}[rsn]));
    EXPECT_EQ(edch_redundancy_version(rsn, 50, 100, 0), (std::array{0, 3, 2}[rsn]));
  }
}

TEST(Edch, KnownCodeSets) {
  const auto codes = [](int bits) { return choose_edch_codes(bits, 3, {4, 2}, 0.52); };
  EXPECT_EQ(codes(30), (EdchCodes{1, 256}));
  EXPECT_EQ(codes(31), (EdchCodes{1, 128}));
  EXPECT_EQ(codes(2000), (EdchCodes{1, 4}));
  EXPECT_EQ(codes(8000), (EdchCodes{2, 2}));
  EXPECT_EQ(codes(30000), (EdchCodes{4, 2}));
  EXPECT_FALSE(codes(40000));
}

class HspaCodingTables : public ReferenceTest {};

TEST_F(HspaCodingTables, HarqAckWords) {
  const std::array names{"ACK", "NACK", "PRE", "POST", "ACK/ACK", "ACK/NACK", "NACK/ACK", "NACK/NACK"};
  int words = 0;
  for (const CsvRow& row : standard_table("hs-dpcch-ack")) {
    if (row.at("mode") == "mimo") {
      const auto message = static_cast<HarqAck>(std::ranges::find(names, row.at("message")) - names.begin());
      EXPECT_THAT(encode_harq_ack(message), are_bits(row.at("w0_to_w9")));
      ++words;
    }
  }
  EXPECT_EQ(words, 8);
}

TEST_F(HspaCodingTables, CqiBases) {
  for (const CsvRow& row : standard_table("cqi-basis-20-5")) {
    for (int n = 0; n < 5; ++n) {
      EXPECT_EQ(encode_cqi({.value = (1 << n) - 1})[std::stoi(row.at("i"))],
                std::stoi(row.at("m" + std::to_string(n))));
    }
  }
  for (const CsvRow& row : standard_table("cqi-basis-20-10")) {
    for (int n = 0; n < 10; ++n) {
      EXPECT_EQ(encode_cqi({CqiType::a, (1 << n) / 4, (1 << n) % 4})[std::stoi(row.at("i"))],
                std::stoi(row.at("m" + std::to_string(n))));
    }
  }
}

TEST_F(HspaCodingTables, BlockSizes) {
  const std::vector<CsvRow> sizes = standard_table("hs-dsch-tb-sizes");
  for (const CsvRow& row : standard_table("hs-dsch-tb-offsets")) {
    for (const auto& [column, modulation] : {std::pair<std::string, Modulation>{"bit_qpsk", Modulation::qpsk},
                                             {"bit_16qam", Modulation::qam16},
                                             {"octet_qpsk", Modulation::qpsk},
                                             {"octet_16qam", Modulation::qam16},
                                             {"octet_64qam", Modulation::qam64}}) {
      const bool octets = column.starts_with("octet");
      int k_t = std::stoi(row.at(column));
      for (const int bits : hs_block_sizes(octets ? HsSizeTable::octet_aligned : HsSizeTable::bit_aligned, modulation,
                                           std::stoi(row.at("codes")))) {
        EXPECT_EQ(bits, std::stoi(sizes.at(k_t++ - 1).at(octets ? "octet_aligned" : "bit_aligned")));
      }
    }
  }
  for (const CsvRow& row : standard_table("edch-tb-sizes")) {
    for (int table = 0; table < 4; ++table) {
      const std::string& bits = row.at((table < 2 ? "tti2_table" : "tti10_table") + std::to_string(table % 2));
      EXPECT_EQ(edch_block_sizes(table < 2 ? 1 : 5, table % 2)[std::stoi(row.at("e_tfci"))], std::stoi("0" + bits));
    }
  }
}

}  // namespace
}  // namespace utra::test
