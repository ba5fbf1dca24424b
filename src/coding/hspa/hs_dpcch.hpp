#pragma once

#include <array>
#include <span>

#include "utra/core/bits.hpp"

// TS 25.212 4.7: the words of the HS-DPCCH.
namespace utra {

inline constexpr int harq_ack_bits = 10;
inline constexpr int cqi_word_bits = 20;

/// The last four answer two blocks, the primary one first.
enum class HarqAck { ack, nack, preamble, postamble, ack_ack, ack_nack, nack_ack, nack_nack };

constexpr HarqAck harq_ack_of(bool primary_ok, bool secondary_ok) {
  return static_cast<HarqAck>(static_cast<int>(HarqAck::ack_ack) + (primary_ok ? 0 : 2) + (secondary_ok ? 0 : 1));
}

constexpr bool acknowledges(HarqAck message, int block) {
  return message == HarqAck::ack_ack ||
         (block == 0 ? message == HarqAck::ack || message == HarqAck::ack_nack : message == HarqAck::nack_ack);
}

std::array<Bit, harq_ack_bits> encode_harq_ack(HarqAck message);

/// Types A and B are those of MIMO, and have a PCI.
enum class CqiType { plain, a, b };

struct CqiReport {
  /// From here on, a type A report stands for two blocks (TS 25.214 6A.2.2).
  static constexpr int first_dual_value = 31;

  CqiType type = CqiType::plain;
  int value = 0;
  int pci = 0;

  static constexpr int dual_value(int primary, int secondary) { return 15 * primary + secondary + first_dual_value; }
  [[nodiscard]] bool dual() const { return value >= first_dual_value; }
  [[nodiscard]] int of_block(int block) const {
    return !dual() ? value : block == 0 ? (value - first_dual_value) / 15 : (value - first_dual_value) % 15;
  }
  bool operator==(const CqiReport&) const = default;
};

std::array<Bit, cqi_word_bits> encode_cqi(const CqiReport& report);

struct DecodedCqi {
  CqiReport report;
  float correlation = 0;  ///< Of the soft bits with the word's levels.
};

DecodedCqi decode_cqi(std::span<const SoftBit, cqi_word_bits> soft, CqiType type);

}  // namespace utra
