#include "coding/hspa/hs_dpcch.hpp"

#include <bit>
#include <limits>
#include <string_view>

#include "coding/hspa/substitutes.hpp"

namespace utra {
namespace {

constexpr std::array<std::string_view, 8> harq_ack_words{"1111111111", "0000000000", "0010010010", "0100100100",
                                                         "1010111101", "1101010111", "0111101011", "1001001000"};

/// Bit n of entry i is M(i, n).
constexpr std::array<unsigned, cqi_word_bits> basis_20_5{17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
                                                         27, 28, 29, 30, 31, 16, 16, 16, 16, 16};
constexpr std::array<unsigned, cqi_word_bits> basis_20_10{
    0b0000000001, 0b0000000010, 0b0000001000, 0b0000010000, 0b0000100000, 0b0010000000, 0b0100000000,
    0b1000000000, 0b0111000101, 0b1110001011, 0b1100010110, 0b1000101101, 0b0001011011, 0b0010110111,
    0b0101101110, 0b1011011100, 0b0110111000, 0b1101110001, 0b1011100010, 0b1111111111};

}  // namespace

std::array<Bit, harq_ack_bits> encode_harq_ack(HarqAck message) {
  std::array<Bit, harq_ack_bits> word{};
  for (int n = 0; n < harq_ack_bits; ++n) {
    word[n] = harq_ack_words[static_cast<int>(message)][n] - '0';
  }
  return word;
}

std::array<Bit, cqi_word_bits> encode_cqi(const CqiReport& report) {
  const bool plain = report.type == CqiType::plain;
  const unsigned mask = report.type == CqiType::b ? (1U << substitute::type_b_report_bits) - 1 : ~0U;
  const unsigned value = plain ? report.value + 1 : substitute::composite_report(report.pci, report.value) & mask;
  std::array<Bit, cqi_word_bits> word{};
  for (int n = 0; n < cqi_word_bits; ++n) {
    word[n] = std::popcount(value & (plain ? basis_20_5 : basis_20_10)[n]) & 1;
  }
  return word;
}

DecodedCqi decode_cqi(std::span<const SoftBit, cqi_word_bits> soft, CqiType type) {
  DecodedCqi best{{type}, std::numeric_limits<float>::lowest()};
  for (int pci = 0; pci < (type == CqiType::plain ? 1 : 4); ++pci) {
    for (int value = 0; value < (type == CqiType::a ? 256 : CqiReport::first_dual_value); ++value) {
      const auto word = encode_cqi({type, value, pci});
      float correlation = 0;
      for (int n = 0; n < cqi_word_bits; ++n) {
        correlation += bit_level(word[n]) * soft[n];
      }
      best = correlation > best.correlation ? DecodedCqi{{type, value, pci}, correlation} : best;
    }
  }
  return best;
}

}  // namespace utra
