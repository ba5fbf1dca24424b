#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

// Kernels for a receiver whose many fingers share one finely interpolated signal.
namespace utra::kernels {

/// A chip in one word, so that a finger reads half as much. The lower half is the upper half of Q's float, and the
/// upper half is such that the whole word, as a float, is nearest to I. The rounding is 55 dB down.
using PackedChip = std::uint32_t;

inline constexpr float least_packed_level = 1e-30F;

constexpr PackedChip pack(Complex chip) {
  const std::uint32_t q = (std::bit_cast<std::uint32_t>(chip.imag()) + 0x8000U) >> 16U;
  // A true zero would wrap round below.
  const std::uint32_t i = std::bit_cast<std::uint32_t>(chip.real() + least_packed_level);
  return ((i + 0x8000U - q) & 0xFFFF0000U) | q;
}

constexpr Complex unpack(PackedChip chip) {
  return {std::bit_cast<float>(chip), std::bit_cast<float>(chip << 16U)};
}

inline constexpr int phases_per_sample = 4;
inline constexpr int phases_per_chip = phases_per_sample * samples_per_chip;

/// Six taps each, for a quarter and a half of a sample after the third. Three quarters is the mirror of the first.
struct QuarterTaps {
  std::array<float, 6> quarter;
  std::array<float, 6> half;
};

/// A step of a complex code. Bit n % 16 of word n / 16 is set where a part is -1, not +1.
struct CodeSigns {
  const std::uint16_t* i;
  const std::uint16_t* q;
};

inline constexpr int max_packed_symbols = 16;

/// out[p * stride + n] = the signal at sample 2 n + 2 + p / 4, for the chips of a step and each of their 8 phases.
/// `even` and `odd` hold the samples from 0 on: a step and three chips.
void interpolate_packed(PackedChip* out, std::size_t stride, ConstIqSpan even, ConstIqSpan odd,
                        const QuarterTaps& taps);

/// out[n] = in[n] * code[n], for a step. In place is allowed.
void scramble(IqSpan out, ConstIqSpan in, CodeSigns code);

/// out[n] = scale * in[n] * conj(code[n]), for a step. Returns the sum of `out`.
Complex descramble_packed(IqSpan out, const PackedChip* in, CodeSigns code, float scale);

/// Descrambles a step on each arm and writes 1 + `symbols` values for it, times `factor`: the sum of all its chips, and
/// that of each run of 256 / `symbols` chips under the code 1, 1, -1, -1. `symbols` is a power of two.
void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     const Complex& factor);

namespace plain {
void scramble(IqSpan out, ConstIqSpan in, CodeSigns code);
void interpolate_packed(PackedChip* out, std::size_t stride, ConstIqSpan even, ConstIqSpan odd,
                        const QuarterTaps& taps);
Complex descramble_packed(IqSpan out, const PackedChip* in, CodeSigns code, float scale);
void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     const Complex& factor);
}  // namespace plain

}  // namespace utra::kernels
