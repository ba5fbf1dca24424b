#include "coding/hspa/hs_dsch.hpp"

#include "coding/interleaving.hpp"

namespace utra {
namespace {

/// 4.6.2.1: s, r and b of each X_rv.
struct QamVersion {
  bool s;
  int r;
  int b;
};
constexpr std::array<QamVersion, 8> qam_versions{
    {{true, 0, 0}, {false, 0, 0}, {true, 1, 1}, {false, 1, 1}, {true, 0, 1}, {true, 0, 2}, {true, 0, 3}, {true, 1, 0}}};

/// 4.5.7: the pair of bits that each pair of a symbol takes, and the one of them that is inverted.
struct Rearrangement {
  std::array<int, 3> pairs{0, 1, 2};
  int inverted = -1;
};
constexpr std::array<Rearrangement, 4> qam16_rearrangements{{{}, {{1, 0}}, {{0, 1}, 1}, {{1, 0}, 1}}};
constexpr std::array<Rearrangement, 4> qam64_rearrangements{{{}, {{2, 1, 0}, 1}, {{1, 2, 0}, 1}, {{0, 1, 2}, 1}}};

}  // namespace

HsDschMapper::HsDschMapper(int max_block_bits, int max_channel_bits)
    : matcher_(most_harq_coded_bits(max_block_bits), max_channel_bits) {
  fill_second_interleaver(interleaver_);
  collected_.reserve(max_channel_bits);
  places_.reserve(max_channel_bits);
}

void HsDschMapper::prepare(int coded_bits, const HsDschFormat& format) {
  if (coded_bits == coded_bits_ && format == format_) {
    return;
  }
  coded_bits_ = coded_bits;
  format_ = format;
  const bool qpsk = format.modulation == Modulation::qpsk;
  const QamVersion qam = qam_versions[format.x_rv];
  const int width = bits_per_symbol(format.modulation);
  matcher_.match(coded_bits, format.buffer_bits, format.channel_bits(),
                 qpsk ? RedundancyVersion{format.x_rv % 2 == 0, format.x_rv / 2, 4} : RedundancyVersion{qam.s, qam.r});
  collected_.resize(format.channel_bits());
  places_.resize(format.channel_bits());
  matcher_.collect_symbols(collected_, width);

  const auto& table = format.modulation == Modulation::qam16 ? qam16_rearrangements : qam64_rearrangements;
  const Rearrangement order = qpsk ? Rearrangement() : table[qam.b];
  inverted_pair_ = order.inverted;
  // 4.5.6: each pair of a symbol's bits has an interleaver of its own.
  for (int first = 0; first < format.channel_bits(); first += hs_pdsch_symbols * width) {
    for (int n = 0; n < std::ssize(interleaver_); ++n) {
      const int* source = &collected_[first + interleaver_[n] / 2 * width + interleaver_[n] % 2];
      int* place = &places_[first + n / 2 * width + n % 2];
      for (int pair = 0; 2 * pair < width; ++pair) {
        place[2 * pair] = source[2 * order.pairs[pair]];
      }
    }
  }
}

void HsDschMapper::map(std::span<Bit> channel_bits, const HarqWord& word, const HsDschFormat& format) {
  const std::span<const Bit> coded = word.coded();
  prepare(static_cast<int>(coded.size()), format);
  std::ranges::transform(places_, channel_bits.begin(), [coded](int place) { return coded[place]; });
  const int width = bits_per_symbol(format.modulation);
  for (int n = 2 * inverted_pair_; n >= 0 && n < format.channel_bits(); n += width) {
    channel_bits[n] ^= 1U;
    channel_bits[n + 1] ^= 1U;
  }
}

void HsDschMapper::combine(SoftBuffer& buffer, std::span<SoftBit> channel_bits, const HsDschFormat& format) {
  prepare(buffer.blocks().coded_bits(), format);
  const int width = bits_per_symbol(format.modulation);
  for (int n = 2 * inverted_pair_; n >= 0 && n < format.channel_bits(); n += width) {
    channel_bits[n] *= -1;
    channel_bits[n + 1] *= -1;
  }
  buffer.add(places_, channel_bits);
}

}  // namespace utra
