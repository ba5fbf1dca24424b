#pragma once

#include "coding/hspa/harq_block.hpp"
#include "coding/hspa/harq_matching.hpp"
#include "utra/coding/modulation.hpp"

// TS 25.212 4.5: from the code word of an HS-DSCH block to the bits of its codes, and back.
namespace utra {

/// Of one code in one subframe.
inline constexpr int hs_pdsch_symbols = 480;

/// One transmission of a block.
struct HsDschFormat {
  Modulation modulation = Modulation::qpsk;
  int codes = 1;
  int x_rv = 0;
  int buffer_bits = 0;  ///< N_IR

  [[nodiscard]] int channel_bits() const { return codes * hs_pdsch_symbols * bits_per_symbol(modulation); }
  bool operator==(const HsDschFormat&) const = default;
};

/// The channel bits are those of one code after the other's, each symbol as i1 q1 i2 q2 i3 q3.
class HsDschMapper {
 public:
  HsDschMapper(int max_block_bits, int max_channel_bits);

  void map(std::span<Bit> channel_bits, const HarqWord& word, const HsDschFormat& format);

  /// Adds a transmission to the buffer. It spoils `channel_bits`.
  void combine(SoftBuffer& buffer, std::span<SoftBit> channel_bits, const HsDschFormat& format);

 private:
  void prepare(int coded_bits, const HsDschFormat& format);

  HarqMatcher matcher_;
  std::array<int, 2 * hs_pdsch_symbols> interleaver_{};
  std::vector<int> collected_;
  std::vector<int> places_;
  int inverted_pair_ = -1;  ///< Of each symbol's pairs of bits.
  /// What `places_` is for.
  int coded_bits_ = 0;
  HsDschFormat format_;
};

}  // namespace utra
