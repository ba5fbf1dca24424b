#include "coding/hspa/e_dch.hpp"

#include "coding/interleaving.hpp"

namespace utra {
namespace {

constexpr std::array<EdchCodes, 10> rising_code_sets{
    {{1, 256}, {1, 128}, {1, 64}, {1, 32}, {1, 16}, {1, 8}, {1, 4}, {2, 4}, {2, 2}, {4, 2}}};

}  // namespace

std::optional<EdchCodes> choose_edch_codes(int coded_bits, int slots, const EdchCodes& largest,
                                           double puncturing_limit) {
  for (const EdchCodes& codes : rising_code_sets) {
    const int bits = slots * codes.slot_bits();
    const bool last = codes == largest;
    // One code is widened before it is punctured.
    const bool can_widen = codes.count == 1 && codes.first_spreading_factor > 4 && !last;
    if (bits >= (can_widen ? 1 : puncturing_limit) * coded_bits) {
      return codes;
    }
    if (last) {
      return bits >= (codes.count == max_edpdchs ? 0.33 : 0.44) * coded_bits ? std::optional(codes) : std::nullopt;
    }
  }
  return std::nullopt;
}

int edch_redundancy_version(int rsn, int systematic_bits, int channel_bits, int round) {
  return 2 * systematic_bits < channel_bits ? std::array{0, 2, 0, 2 * (round % 2)}[rsn]
                                            : std::array{0, 3, 2, round % 4}[rsn];
}

EdchMapper::EdchMapper(int max_block_bits, int max_channel_bits)
    : matcher_(most_harq_coded_bits(max_block_bits), max_channel_bits) {
  collected_.reserve(max_channel_bits);
  places_.reserve(max_channel_bits);
}

void EdchMapper::prepare(int coded_bits, const EdchFormat& format) {
  if (coded_bits == coded_bits_ && format == format_) {
    return;
  }
  coded_bits_ = coded_bits;
  format_ = format;
  matcher_.match(coded_bits, coded_bits, format.channel_bits(), version_of(format.version));
  collected_.resize(format.channel_bits());
  places_.resize(format.channel_bits());
  matcher_.collect_in_order(collected_);
  for (int code = 0, first = 0; code < format.codes.count; ++code) {
    const int bits = format.slots * format.codes.slot_bits(code);
    fill_second_interleaver(std::span(places_).subspan(first, bits), first);
    first += bits;
  }
  for (int& place : places_) {
    place = collected_[place];
  }
}

void EdchMapper::map(std::span<Bit> channel_bits, const HarqWord& word, const EdchFormat& format) {
  const std::span<const Bit> coded = word.coded();
  prepare(static_cast<int>(coded.size()), format);
  std::ranges::transform(places_, channel_bits.begin(), [coded](int place) { return coded[place]; });
}

void EdchMapper::combine(SoftBuffer& buffer, std::span<const SoftBit> channel_bits, const EdchFormat& format) {
  prepare(buffer.blocks().coded_bits(), format);
  buffer.add(places_, channel_bits);
}

}  // namespace utra
