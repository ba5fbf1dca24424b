#include "utra/coding/bch.hpp"

#include <algorithm>

#include "coding/crc.hpp"
#include "coding/interleaving.hpp"
#include "coding/viterbi.hpp"
#include "utra/core/units.hpp"

namespace utra {
namespace {

constexpr int bch_crc_bits = 16;
constexpr int bch_tti_bits = bch_frame_bits * bch_tti_frames;
constexpr int sfn_field_bits = 11;

using BlockWithCrc = std::array<Bit, bch_block_bits + bch_crc_bits>;

/// Both interleavers: channel bit n of the TTI is coded bit coded_bit_of[n].
constexpr auto coded_bit_of = [] {
  std::array<int, bch_frame_bits> second{};
  fill_second_interleaver(second);
  std::array<int, bch_tti_bits> sources{};
  for (int n = 0; n < bch_tti_bits; ++n) {
    sources[n] =
        second[n % bch_frame_bits] * bch_tti_frames + first_interleaver_column(n / bch_frame_bits, bch_tti_frames);
  }
  return sources;
}();

}  // namespace

int bch_sfn(const BchBlock& block) {
  int field = 0;
  for (int n = 0; n < sfn_field_bits; ++n) {
    field = 2 * field + (block[n] & 1);
  }
  return field * bch_tti_frames;
}

void set_bch_sfn(BchBlock& block, int sfn) {
  const int field = floor_mod(sfn, sfn_period) / bch_tti_frames;
  for (int n = 0; n < sfn_field_bits; ++n) {
    block[n] = (field >> (sfn_field_bits - 1 - n)) & 1;
  }
}

std::array<std::uint8_t, (bch_block_bits + 7) / 8> bch_bytes(const BchBlock& block) {
  std::array<std::uint8_t, (bch_block_bits + 7) / 8> bytes{};
  for (int n = 0; n < bch_block_bits; ++n) {
    bytes[n / 8] |= (block[n] & 1) << (7 - n % 8);
  }
  return bytes;
}

void BchEncoder::encode(std::span<Bit> out, const BchBlock& block) {
  if (out.size() < bch_tti_bits) {
    return;
  }
  BlockWithCrc uncoded{};
  std::copy(block.begin(), block.end(), uncoded.begin());
  attach_crc(uncoded, bch_crc_bits);
  std::array<Bit, bch_tti_bits> coded{};
  convolutional_encode(coded, uncoded, rate_half_code);
  for (int n = 0; n < bch_tti_bits; ++n) {
    out[n] = coded[coded_bit_of[n]];
  }
}

bool BchDecoder::decode(BchBlock& out, std::span<const SoftBit> soft) {
  if (soft.size() < bch_tti_bits) {
    return false;
  }
  std::array<SoftBit, bch_tti_bits> coded{};
  for (int n = 0; n < bch_tti_bits; ++n) {
    coded[coded_bit_of[n]] = soft[n];
  }
  BlockWithCrc uncoded{};
  const bool determined = viterbi_decode(uncoded, coded, rate_half_code);
  std::copy_n(uncoded.begin(), out.size(), out.begin());
  return determined && crc_holds(uncoded, bch_crc_bits);
}

}  // namespace utra
