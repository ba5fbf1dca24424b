#pragma once

#include <algorithm>
#include <array>

#include "coding/convolutional.hpp"
#include "coding/viterbi.hpp"

// The short convolutional codes of the HS-SCCH and the E-AGCH, which lose the bits of a list.
namespace utra {

inline constexpr int max_punctured_code_bits = 132;

/// `dropped` counts from 1, in rising order.
inline void encode_punctured(std::span<Bit> out, std::span<const Bit> block, std::span<const int> dropped,
                             const ConvolutionalCode& code = rate_third_code) {
  std::array<Bit, max_punctured_code_bits> coded{};
  convolutional_encode(coded, block, code);
  for (int n = 0, kept = 0; n < code.coded_bits(static_cast<int>(block.size())); ++n) {
    if (!std::ranges::binary_search(dropped, n + 1)) {
      out[kept++] = coded[n];
    }
  }
}

/// As viterbi_decode(), at rate 1/3.
inline bool decode_punctured(std::span<Bit> block, std::span<const SoftBit> soft, std::span<const int> dropped) {
  std::array<SoftBit, max_punctured_code_bits> all{};
  const auto coded = std::span(all).first(rate_third_code.coded_bits(static_cast<int>(block.size())));
  for (int n = 0, kept = 0; n < std::ssize(coded); ++n) {
    coded[n] = std::ranges::binary_search(dropped, n + 1) ? 0 : soft[kept++];
  }
  return viterbi_decode(block, coded, rate_third_code);
}

}  // namespace utra
