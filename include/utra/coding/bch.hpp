// The broadcast channel's fixed format: CRC 16, rate 1/2, a TTI of 20 ms and no rate matching (recalled).
#pragma once

#include <array>
#include <span>

#include "utra/core/bits.hpp"

namespace utra {

inline constexpr int bch_block_bits = 246;
inline constexpr int bch_frame_bits = 270;
inline constexpr int bch_tti_frames = 2;

using BchBlock = std::array<Bit, bch_block_bits>;

/// The SFN of the TTI's first frame, which is even: the block's first 11 bits, MSB first, are SFN / 2 (TS 25.331).
int bch_sfn(const BchBlock& block);
void set_bch_sfn(BchBlock& block, int sfn);

/// The block, first bit highest, padded with zeros.
std::array<std::uint8_t, (bch_block_bits + 7) / 8> bch_bytes(const BchBlock& block);

class BchEncoder {
 public:
  /// Fills 540 bits: the first frame, then the second. A shorter `out` is left as it was.
  void encode(std::span<Bit> out, const BchBlock& block);
};

class BchDecoder {
 public:
  /// Takes 540 soft bits of any one scale. True if the CRC holds; false too if they are fewer, or mostly zero.
  bool decode(BchBlock& out, std::span<const SoftBit> soft);
};

}  // namespace utra
