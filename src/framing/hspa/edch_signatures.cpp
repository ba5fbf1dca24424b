#include "framing/hspa/edch_signatures.hpp"

#include <array>
#include <cstdint>

namespace utra {
namespace {

/// Bit n is set where C(m, n) is -1.
constexpr std::array<std::uint64_t, edch_signatures> signature_words{
    0xE0D7F92CD7, 0xC9FDE3CB19, 0xFF46266F17, 0xFB34D3547E, 0xD2A7102358, 0x9EB56C448D, 0x5A6A89EC9C, 0x930CBB87C5,
    0x93DF42BC24, 0x41326A37BD, 0x1772F72849, 0xC46C349C7D, 0x32E1A11F2F, 0xD654CD1BB0, 0x5BC13A58F1, 0x7218608013,
    0x77F95E8FDE, 0xA1640A088A, 0x4581870414, 0x0850504F44, 0xF4C86B7548, 0x221D8E6D79, 0x14A64BC977, 0x10D4BEF21E,
    0xC6B8827AC7, 0x755501E2ED, 0x4E751BB503, 0x871329DE5A, 0x783F2F1A44, 0xAAD20791DD, 0xFC929A8E29, 0x2F8C593A1D,
    0x26FE3346B0, 0xC24B5F422F, 0x4FDEA8016E, 0x99F80D2673, 0x63E6CCD641, 0x4A8467AEEA, 0x519E155D8B, 0x1C4FC216DB};

/// m for each signature in slots 1 and 2 modulo 3. In slot 0 it is the signature's own number.
constexpr std::array<std::array<int, edch_signatures>, 2> signature_hops{
    {{2,  18, 8, 16, 13, 3, 12, 6,  19, 34, 4,  17, 29, 11, 24, 28, 35, 21, 37, 23,
      39, 22, 9, 36, 0,  5, 7,  27, 32, 15, 30, 26, 20, 1,  14, 33, 25, 10, 31, 38},
     {13, 18, 33, 32, 10, 25, 16, 1,  39, 14, 5,  34, 30, 23, 22, 21, 19, 36, 2, 11,
      9,  3,  15, 20, 26, 24, 8,  17, 29, 38, 12, 7,  37, 35, 0,  31, 28, 27, 4, 6}}};

}  // namespace

std::complex<float> edch_signature_symbol(int signature, int slot, int symbol) {
  const int row = slot % 3 == 0 ? signature : signature_hops[slot % 3 - 1][signature];
  const std::uint64_t bits = signature_words[row] >> (2 * symbol);
  return {(bits & 1U) != 0 ? -1.0F : 1.0F, (bits & 2U) != 0 ? -1.0F : 1.0F};
}

}  // namespace utra
