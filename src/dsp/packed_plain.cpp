#include "dsp/packed_kernels.hpp"

namespace utra::kernels::plain {
namespace {

Complex code_chip(CodeSigns code, int n) {
  const auto level = [&](const std::uint16_t* words) { return (words[n / 16] >> (n % 16) & 1U) != 0 ? -1.0F : 1.0F; };
  return {level(code.i), level(code.q)};
}

Complex descrambled_chip(const PackedChip* in, CodeSigns code, int n) {
  return unpack(in[n]) * std::conj(code_chip(code, n));
}

}  // namespace

void interpolate_packed(PackedChip* out, std::size_t stride, ConstIqSpan even, ConstIqSpan odd,
                        const QuarterTaps& taps) {
  const auto sample = [&](int index) { return (index % 2 == 0 ? even : odd)[index / 2]; };
  for (int first = 0; first < samples_per_step; ++first) {
    std::array<Complex, phases_per_sample> values{sample(first + 2)};
    for (int k = 0; k < 6; ++k) {
      values[1] += taps.quarter[k] * sample(first + k);
      values[2] += taps.half[k] * sample(first + k);
      values[3] += taps.quarter[5 - k] * sample(first + k);
    }
    for (int phase = 0; phase < phases_per_sample; ++phase) {
      out[(first % 2 * phases_per_sample + phase) * stride + first / 2] = pack(values[phase]);
    }
  }
}

void scramble(IqSpan out, ConstIqSpan in, CodeSigns code) {
  for (int n = 0; n < chips_per_step; ++n) {
    out.set(n, in[n] * code_chip(code, n));
  }
}

Complex descramble_packed(IqSpan out, const PackedChip* in, CodeSigns code, float scale) {
  Complex sum;
  for (int n = 0; n < chips_per_step; ++n) {
    out.set(n, scale * descrambled_chip(in, code, n));
    sum += out[n];
  }
  return sum;
}

void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     const Complex& factor) {
  for (const PackedChip* arm : arms) {
    std::fill_n(out, 1 + symbols, Complex());
    for (int n = 0; n < chips_per_step; ++n) {
      const Complex chip = factor * descrambled_chip(arm, code, n);
      out[0] += chip;
      out[1 + n * symbols / chips_per_step] += n % 4 < 2 ? chip : -chip;
    }
    out += 1 + symbols;
  }
}

}  // namespace utra::kernels::plain
