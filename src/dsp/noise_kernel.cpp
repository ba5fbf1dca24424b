// The Gaussian noise kernel of dsp/kernels.hpp.
#include <numbers>

#include "dsp/instruction_set.hpp"
#include "dsp/plain_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/noise_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/vector_complex-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

using Words = hn::RebindToUnsigned<Floats>;
using WordVector = hn::Vec<Words>;
constexpr Words words;

HWY_INLINE WordVector next_word(WordVector (&state)[4]) {
  const WordVector result = hn::Add(state[0], state[3]);
  const WordVector shifted = hn::ShiftLeft<9>(state[1]);
  state[2] = hn::Xor(state[2], state[0]);
  state[3] = hn::Xor(state[3], state[1]);
  state[1] = hn::Xor(state[1], state[2]);
  state[0] = hn::Xor(state[0], state[3]);
  state[2] = hn::Xor(state[2], shifted);
  state[3] = hn::RotateRight<21>(state[3]);
  return result;
}

/// The top 23 bits, as a number.
HWY_INLINE Vector top_bits(WordVector word) {
  return hn::ConvertTo(floats, hn::BitCast(hn::RebindToSigned<Floats>(), hn::ShiftRight<9>(word)));
}

/// The terms come highest first. Those below interpolate at Chebyshev nodes.
template <std::size_t Count>
HWY_INLINE Vector polynomial(Vector x, const std::array<float, Count>& terms) {
  Vector sum = hn::Set(floats, terms[0]);
#pragma GCC unroll 8
  for (std::size_t n = 1; n < Count; ++n) {
    sum = hn::MulAdd(sum, x, hn::Set(floats, terms[n]));
  }
  return sum;
}

/// exp(j angle), within 1e-5 for angles up to pi/2.
HWY_INLINE ComplexVector unit_phasor(Vector angle) {
  constexpr std::array cosine{-0.0012710112F, 0.041487014F, -0.49991176F, 0.9999932F};
  constexpr std::array sine{-0.00018522539F, 0.0083131914F, -0.16665677F, 0.99999924F};
  const Vector square = hn::Mul(angle, angle);
  return {polynomial(square, cosine), hn::Mul(polynomial(square, sine), angle)};
}

/// Within 2e-5 of its value, for a positive normal number. Highway's logarithm takes twice as long.
HWY_INLINE Vector binary_logarithm(Vector value) {
  constexpr std::array over_fraction{-0.20228926F, 0.31689819F, -0.36692577F, 0.47992557F, -0.72119575F, 1.4427004F};
  constexpr hn::RebindToSigned<Floats> integers;
  const auto bits = hn::BitCast(integers, value);
  const auto root_half = hn::BitCast(integers, hn::Set(floats, std::numbers::sqrt2_v<float> / 2));
  const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, root_half));
  const Vector fraction = hn::Sub(hn::BitCast(floats, hn::Sub(bits, hn::ShiftLeft<23>(exponent))), hn::Set(floats, 1));
  return hn::MulAdd(polynomial(fraction, over_fraction), fraction, hn::ConvertTo(floats, exponent));
}

void add_noise(IqSpan out, NoiseState& state, float power) {
  constexpr float pi = std::numbers::pi_v<float>;
  for (std::size_t stream = 0; stream < NoiseState::streams; stream += lanes) {
    WordVector generator[4];
    for (std::size_t word = 0; word < 4; ++word) {
      generator[word] = hn::Load(words, &state.words[word][stream]);
    }
    for (std::size_t n = stream; n < out.size; n += NoiseState::streams) {
      const WordVector first = next_word(generator);
      const WordVector second = next_word(generator);
      const Vector uniform = hn::MulAdd(top_bits(first), hn::Set(floats, 0x1p-23F), hn::Set(floats, 0x1p-24F));
      const Vector radius =
          hn::Sqrt(hn::Mul(binary_logarithm(uniform), hn::Set(floats, -power * std::numbers::ln2_v<float>)));
      const Vector angle =
          hn::MulAdd(top_bits(hn::ShiftLeft<1>(second)), hn::Set(floats, pi * 0x1p-23F), hn::Set(floats, -pi / 2));
      const Vector signed_radius = hn::CopySignToAbs(radius, hn::BitCast(floats, second));
      store(add_scaled(load(out, n), signed_radius, unit_phasor(angle)), out, n);
    }
    for (std::size_t word = 0; word < 4; ++word) {
      hn::Store(generator[word], words, &state.words[word][stream]);
    }
  }
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(add_noise);

void add_noise(IqSpan out, NoiseState& state, float power) {
  UTRA_DISPATCH(add_noise, out, state, power);
}

}  // namespace utra::kernels
#endif
