#pragma once

#include <array>
#include <span>
#include <vector>

// TS 25.212 4.5.4 and 4.8.4: the hybrid ARQ functionality. It works on places in the code word, so that one map serves
// both the encoder and the soft buffer.
namespace utra {

/// s and r of 4.5.4.3.
struct RedundancyVersion {
  bool systematic_first = true;
  int start = 0;
  int starts = 2;  ///< r_max
};

class HarqMatcher {
 public:
  HarqMatcher(int max_coded_bits, int max_channel_bits);

  /// Both stages. `buffer_bits` is N_IR.
  void match(int coded_bits, int buffer_bits, int channel_bits, const RedundancyVersion& version);

  /// Each writes the place in the code word of every channel bit. The first is the HS-DSCH's matrix of 4.5.4.4.
  void collect_symbols(std::span<int> places, int bits_per_symbol) const;
  void collect_in_order(std::span<int> places) const;

 private:
  /// Systematic, parity 1 and parity 2.
  using Streams = std::array<std::vector<int>, 3>;

  Streams buffered_;
  Streams sent_;
  bool repeated_ = false;
};

/// The matrix on its own: a column for each symbol, with the systematic bits on top.
void collect_hs_dsch_bits(std::span<int> out, std::span<const int> systematic, std::span<const int> parity_1,
                          std::span<const int> parity_2, int rows);

}  // namespace utra
