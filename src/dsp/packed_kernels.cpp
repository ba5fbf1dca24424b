#include "dsp/packed_kernels.hpp"

#include <cstring>

#include "dsp/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/packed_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/vector_complex-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

void scramble(IqSpan out, ConstIqSpan in, CodeSigns code) {
  for (std::size_t n = 0; n < chips_per_step; n += lanes) {
    store(times(load(in, n), {signed_by(code.i, n, 1), signed_by(code.q, n, 1)}), out, n);
  }
}

#if HWY_TARGET == HWY_SCALAR
using plain::descramble_packed;
using plain::despread_packed;
using plain::interpolate_packed;
#else

constexpr hn::RebindToUnsigned<Floats> packed;
constexpr std::size_t step_vectors = chips_per_step / lanes;

HWY_INLINE void store_packed(Vector i, Vector q, PackedChip* to) {
  const auto half = hn::Set(packed, 0x8000);
  const auto low = hn::ShiftRight<16>(hn::Add(hn::BitCast(packed, q), half));
  const auto high = hn::Sub(hn::Add(hn::BitCast(packed, hn::Add(i, hn::Set(floats, least_packed_level))), half), low);
  hn::StoreU(hn::OrAnd(low, high, hn::Set(packed, 0xFFFF0000)), packed, to);
}

HWY_INLINE ComplexVector load_packed(const PackedChip* from) {
  const Vector words = load_once(reinterpret_cast<const float*>(from));
  return {words, hn::BitCast(floats, hn::ShiftLeft<16>(hn::BitCast(packed, words)))};
}

/// The four phases from the third of six samples on. Mirrored taps share the sums and differences of their samples.
HWY_INLINE std::array<Vector, phases_per_sample> phases_of(const Vector* samples, const QuarterTaps& taps) {
  Vector half = hn::Zero(floats);
  Vector shared = half;
  Vector opposed = half;
#pragma GCC unroll 3
  for (std::size_t k = 0; k < 3; ++k) {
    const Vector sum = hn::Add(samples[k], samples[5 - k]);
    half = hn::MulAdd(hn::Set(floats, taps.half[k]), sum, half);
    shared = hn::MulAdd(hn::Set(floats, (taps.quarter[k] + taps.quarter[5 - k]) / 2), sum, shared);
    opposed = hn::MulAdd(hn::Set(floats, (taps.quarter[k] - taps.quarter[5 - k]) / 2),
                         hn::Sub(samples[k], samples[5 - k]), opposed);
  }
  return {samples[2], hn::Add(shared, opposed), half, hn::Sub(shared, opposed)};
}

void interpolate_packed(PackedChip* out, std::size_t stride, ConstIqSpan even, ConstIqSpan odd,
                        const QuarterTaps& taps) {
  const QuarterTaps weights = taps;  // A copy, which the stores below cannot alias.
  for (std::size_t n = 0; n < chips_per_step; n += lanes) {
    Vector i[7];
    Vector q[7];
#pragma GCC unroll 7
    for (std::size_t k = 0; k < 7; ++k) {
      i[k] = load_once((k % 2 == 0 ? even : odd).i + n + k / 2);
      q[k] = load_once((k % 2 == 0 ? even : odd).q + n + k / 2);
    }
#pragma GCC unroll 2
    for (std::size_t sample = 0; sample < samples_per_chip; ++sample) {
      const auto real = phases_of(i + sample, weights);
      const auto imaginary = phases_of(q + sample, weights);
#pragma GCC unroll 4
      for (std::size_t phase = 0; phase < phases_per_sample; ++phase) {
        store_packed(real[phase], imaginary[phase], out + (sample * phases_per_sample + phase) * stride + n);
      }
    }
  }
}

Complex descramble_packed(IqSpan out, const PackedChip* in, CodeSigns code, float scale) {
  ComplexVector sum = broadcast({});
  for (std::size_t n = 0; n < chips_per_step; n += lanes) {
    const ComplexVector chips =
        times_conjugate(load_packed(in + n), {signed_by(code.i, n, scale), signed_by(code.q, n, scale)});
    store(chips, out, n);
    sum = plus(sum, chips);
  }
  return sum_of_lanes(sum);
}

/// The lanes of each pair of vectors add up to the I and Q of a run's chips.
template <std::size_t Symbols>
HWY_INLINE void fold_runs(Vector* out, const PackedChip* in, const ComplexVector* code) {
  constexpr std::size_t run = step_vectors / Symbols;
  // Up to four symbols take turns, so that no sum waits for its last term.
  constexpr std::size_t turns = std::min<std::size_t>(Symbols, 4);
#pragma GCC unroll 4
  for (std::size_t first = 0; first < Symbols; first += turns) {
    ComplexVector sums[turns];
#pragma GCC unroll 32
    for (std::size_t n = 0; n < run * turns; ++n) {
      const std::size_t v = (first + n % turns) * run + n / turns;
      const ComplexVector chips = load_packed(in + v * lanes);
      ComplexVector& sum = sums[n % turns];
      sum = n < turns ? ComplexVector{hn::Mul(code[v].i, chips.i), hn::Mul(code[v].i, chips.q)}
                      : add_scaled(sum, code[v].i, chips);
      sum = {hn::MulAdd(code[v].q, chips.q, sum.i), hn::NegMulAdd(code[v].q, chips.i, sum.q)};
    }
    for (std::size_t turn = 0; turn < turns; ++turn) {
      out[2 * (first + turn)] = sums[turn].i;
      out[2 * (first + turn) + 1] = sums[turn].q;
    }
  }
}

/// Each four lanes of the result hold I and Q summed over lanes 0 and 1 of the input's, and then over lanes 2 and 3.
HWY_INLINE Vector pair_sums(Vector i, Vector q) {
  return hn::Add(hn::OddEven(q, i), hn::Shuffle2301(hn::OddEven(i, q)));
}

/// Takes `Count` vectors as one row of blocks of four lanes, and gives the sum of each run of `Count` blocks.
template <std::size_t Count>
HWY_INLINE Vector sums_of_blocks(const Vector* vectors) {
  if constexpr (Count == 1) {
    return vectors[0];
  } else {
    const Vector first = sums_of_blocks<Count / 2>(vectors);
    const Vector second = sums_of_blocks<Count / 2>(vectors + Count / 2);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    return hn::Add(Vector{_mm512_shuffle_f32x4(first.raw, second.raw, 0x88)},
                   Vector{_mm512_shuffle_f32x4(first.raw, second.raw, 0xDD)});
#else
    return hn::Add(hn::ConcatLowerLower(floats, second, first), hn::ConcatUpperUpper(floats, second, first));
#endif
  }
}

/// Writes four values for each pair of `runs`: I and Q under the data code's +1 chips, and under its -1 chips.
template <std::size_t Count>
HWY_INLINE void sum_halves_of_fours(float* out, const Vector* runs) {
  constexpr std::size_t blocks = lanes / 4;
#pragma GCC unroll 16
  for (std::size_t first = 0; first < Count / 2; first += blocks) {
    Vector pairs[blocks];
#pragma GCC unroll 4
    for (std::size_t n = 0; n < blocks; ++n) {
      const std::size_t run = std::min(first + n, Count / 2 - 1);
      pairs[n] = pair_sums(runs[2 * run], runs[2 * run + 1]);
    }
    hn::Store(sums_of_blocks<blocks>(pairs), floats, out + 4 * first);
  }
}

HWY_INLINE void store_lower(hn::Vec128<float> values, Complex& to) {
  hn::StoreU(hn::LowerHalf(values), hn::Full64<float>(), reinterpret_cast<float*>(&to));
}

template <std::size_t Symbols>
void despread_arms(Complex* out, std::span<const PackedChip* const> arms, CodeSigns signs, const Complex& factor) {
  ComplexVector code[step_vectors];
#pragma GCC unroll 32
  for (std::size_t v = 0; v < step_vectors; ++v) {
    code[v] = {signed_by(signs.i, v * lanes, 1), signed_by(signs.q, v * lanes, 1)};
  }
  const hn::Full128<float> four;
  const auto by_real = hn::Set(four, factor.real());
  const auto by_imaginary = hn::OddEven(hn::Set(four, factor.imag()), hn::Set(four, -factor.imag()));
  for (const PackedChip* arm : arms) {
    Vector runs[2 * Symbols];
    fold_runs<Symbols>(runs, arm, code);
    alignas(64) std::array<float, std::max(4 * Symbols, lanes)> halves;
    sum_halves_of_fours<2 * Symbols>(halves.data(), runs);
    auto all = hn::Zero(four);
#pragma GCC unroll 16
    for (std::size_t symbol = 0; symbol < Symbols; ++symbol) {
      const auto both = hn::Load(four, &halves[4 * symbol]);
      const auto turned = hn::MulAdd(by_real, both, hn::Mul(by_imaginary, hn::Shuffle2301(both)));
      all = hn::Add(all, turned);
      store_lower(hn::Sub(turned, hn::Shuffle1032(turned)), out[1 + symbol]);
    }
    store_lower(hn::Add(all, hn::Shuffle1032(all)), out[0]);
    out += 1 + Symbols;
  }
}

void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     const Complex& factor) {
  constexpr std::array by_symbols{despread_arms<1>, despread_arms<2>, despread_arms<4>, despread_arms<8>,
                                  despread_arms<max_packed_symbols>};
  by_symbols[std::countr_zero(static_cast<unsigned>(symbols))](out, arms, code, factor);
}

#endif

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(interpolate_packed);
HWY_EXPORT(descramble_packed);
HWY_EXPORT(despread_packed);
HWY_EXPORT(scramble);

void scramble(IqSpan out, ConstIqSpan in, CodeSigns code) {
  UTRA_DISPATCH(scramble, out, in, code);
}

void interpolate_packed(PackedChip* out, std::size_t stride, ConstIqSpan even, ConstIqSpan odd,
                        const QuarterTaps& taps) {
  UTRA_DISPATCH(interpolate_packed, out, stride, even, odd, taps);
}

Complex descramble_packed(IqSpan out, const PackedChip* in, CodeSigns code, float scale) {
  return UTRA_DISPATCH(descramble_packed, out, in, code, scale);
}

void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     const Complex& factor) {
  UTRA_DISPATCH(despread_packed, out, arms, code, symbols, factor);
}

}  // namespace utra::kernels
#endif
