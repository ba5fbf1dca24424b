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
  const auto rounded = [](Vector part) HWY_ATTR { return hn::Add(hn::BitCast(packed, part), hn::Set(packed, 0x8000)); };
  hn::StoreU(hn::OrAnd(hn::ShiftRight<16>(rounded(q)), rounded(i), hn::Set(packed, 0xFFFF0000)), packed, to);
}

HWY_INLINE ComplexVector load_packed(const PackedChip* from) {
  const auto words = hn::BitCast(packed, load_once(reinterpret_cast<const float*>(from)));
  return {hn::BitCast(floats, hn::And(words, hn::Set(packed, 0xFFFF0000))),
          hn::BitCast(floats, hn::ShiftLeft<16>(words))};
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

/// Writes the I and Q vectors whose lanes add up to an arm's values.
template <std::size_t Symbols>
HWY_INLINE void fold_arm(Vector* out, const PackedChip* in, const ComplexVector* code, ComplexVector factor,
                         ComplexVector data_factor) {
  constexpr std::size_t run = step_vectors / Symbols;
  ComplexVector all = broadcast({});
#pragma GCC unroll 4
  for (std::size_t symbol = 0; symbol < Symbols; ++symbol) {
    // Two sums, so that no addition waits for the one before.
    ComplexVector by_i = broadcast({});
    ComplexVector by_q = by_i;
#pragma GCC unroll 8
    for (std::size_t v = symbol * run; v < (symbol + 1) * run; ++v) {
      const ComplexVector chips = load_packed(in + v * lanes);
      by_i = add_scaled(by_i, code[v].i, chips);
      by_q = add_scaled(by_q, code[v].q, chips);
    }
    const ComplexVector sum{hn::Add(by_i.i, by_q.q), hn::Sub(by_i.q, by_q.i)};
    const ComplexVector data = times(sum, data_factor);
    out[2 * symbol + 2] = data.i;
    out[2 * symbol + 3] = data.q;
    all = plus(all, sum);
  }
  all = times(all, factor);
  out[0] = all.i;
  out[1] = all.q;
}

template <std::size_t Symbols>
void despread_arms(Complex* out, std::span<const PackedChip* const> arms, CodeSigns signs, Complex factor) {
  ComplexVector code[step_vectors];
#pragma GCC unroll 16
  for (std::size_t v = 0; v < step_vectors; ++v) {
    code[v] = {signed_by(signs.i, v * lanes, 1), signed_by(signs.q, v * lanes, 1)};
  }
  constexpr std::uint16_t data_code = 0xCCCC;
  const ComplexVector data_factor{signed_by(&data_code, 0, factor.real()), signed_by(&data_code, 0, factor.imag())};

  // The lanes are added up for a whole vector of values at a time.
  constexpr std::size_t arm_values = 2 * (1 + Symbols);
  Vector pending[arm_values + lanes];
  std::size_t count = 0;
  auto* values = reinterpret_cast<float*>(out);
  for (const PackedChip* arm : arms) {
    fold_arm<Symbols>(pending + count, arm, code, broadcast(factor), data_factor);
    std::size_t done = 0;
    for (count += arm_values; done + lanes <= count; done += lanes, values += lanes) {
      hn::StoreU(sums_of_runs<lanes>(pending + done), floats, values);
    }
    count -= done;
    for (std::size_t n = 0; done > 0 && n < count; ++n) {
      pending[n] = pending[done + n];
    }
  }
  if (count > 0) {
    for (std::size_t n = count; n < lanes; ++n) {
      pending[n] = pending[0];
    }
    hn::BlendedStore(sums_of_runs<lanes>(pending), hn::FirstN(floats, count), floats, values);
  }
}

void despread_packed(Complex* out, std::span<const PackedChip* const> arms, CodeSigns code, int symbols,
                     Complex factor) {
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
                     Complex factor) {
  UTRA_DISPATCH(despread_packed, out, arms, code, symbols, factor);
}

}  // namespace utra::kernels
#endif
