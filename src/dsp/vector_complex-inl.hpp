// Complex arithmetic on pairs of Highway vectors. Highway compiles this file once per instruction set.
#if defined(UTRA_DSP_VECTOR_COMPLEX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef UTRA_DSP_VECTOR_COMPLEX_INL
#undef UTRA_DSP_VECTOR_COMPLEX_INL
#else
#define UTRA_DSP_VECTOR_COMPLEX_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>

#include "utra/core/samples.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Floats>;
inline constexpr Floats floats;
inline constexpr std::size_t lanes = hn::MaxLanes(floats);

struct ComplexVector {
  Vector i;
  Vector q;
};

/// Loads a vector that is used more than once. GCC would load it again for each use, and a load that straddles
/// two cache lines costs more than the arithmetic.
HWY_INLINE Vector load_once(const float* from) {
  Vector value = hn::LoadU(floats, from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(value.raw));
#endif
  return value;
}

alignas(64) inline constexpr auto shifted_lanes = [] {
  std::array<std::array<std::int32_t, 16>, 17> rows{};
  for (int n = 0; n < 16 * 17; ++n) {
    rows[n / 16][n % 16] = n / 16 + n % 16;
  }
  return rows;
}();

/// `Count` vectors of a stream at any shift up to 16 values, for a filter's taps in turn.
/// A 64-byte load that straddles two cache lines is slow, so there most are cut out of two vectors in registers.
template <std::size_t Count>
class ShiftedVectors {
 public:
  static constexpr std::size_t max_shift = 16;

  HWY_INLINE explicit ShiftedVectors(const float* from) : from_(from) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
#pragma GCC unroll 16
    for (std::size_t v = 0; v < Count; ++v) {
      held_[v] = load_once(from + v * lanes);
    }
#endif
  }

  [[nodiscard]] HWY_INLINE Vector at(std::size_t v, std::size_t shift) const {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    if (v + 1 < Count && (Count < 8 || v % 2 == 0)) {
      const __m512i picks = _mm512_load_si512(shifted_lanes[shift].data());
      return {_mm512_permutex2var_ps(held_[v].raw, picks, held_[v + 1].raw)};
    }
#endif
    return load_once(from_ + v * lanes + shift);
  }

 private:
  const float* from_;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  Vector held_[Count];
#endif
};

HWY_INLINE ComplexVector broadcast(Complex value) {
  return {hn::Set(floats, value.real()), hn::Set(floats, value.imag())};
}

HWY_INLINE ComplexVector load(ConstIqSpan from, std::size_t index) {
  return {hn::LoadU(floats, from.i + index), hn::LoadU(floats, from.q + index)};
}

HWY_INLINE void store(ComplexVector value, IqSpan to, std::size_t index) {
  hn::StoreU(value.i, floats, to.i + index);
  hn::StoreU(value.q, floats, to.q + index);
}

HWY_INLINE ComplexVector plus(ComplexVector a, ComplexVector b) {
  return {hn::Add(a.i, b.i), hn::Add(a.q, b.q)};
}

HWY_INLINE ComplexVector times(ComplexVector a, ComplexVector b) {
  return {hn::NegMulAdd(a.q, b.q, hn::Mul(a.i, b.i)), hn::MulAdd(a.q, b.i, hn::Mul(a.i, b.q))};
}

HWY_INLINE ComplexVector times_conjugate(ComplexVector a, ComplexVector b) {
  return {hn::MulAdd(a.q, b.q, hn::Mul(a.i, b.i)), hn::NegMulAdd(a.i, b.q, hn::Mul(a.q, b.i))};
}

/// sum + scale * value
HWY_INLINE ComplexVector add_scaled(ComplexVector sum, Vector scale, ComplexVector value) {
  return {hn::MulAdd(scale, value.i, sum.i), hn::MulAdd(scale, value.q, sum.q)};
}

HWY_INLINE Complex sum_of_lanes(ComplexVector value) {
  return {hn::GetLane(hn::SumOfLanes(floats, value.i)), hn::GetLane(hn::SumOfLanes(floats, value.q))};
}

/// `level` for each of a vector's bits from `first` on, and minus that where the bit is set.
HWY_INLINE Vector signed_by(const std::uint16_t* words, std::size_t first, float level) {
  if constexpr (lanes == 16) {
    const auto set = hn::LoadMaskBits(floats, reinterpret_cast<const std::uint8_t*>(words + first / 16));
    return hn::IfThenElse(set, hn::Set(floats, -level), hn::Set(floats, level));
  }
  const hn::RebindToUnsigned<Floats> bits;
  const auto to_top = hn::Sub(hn::Set(bits, 31 - first % 16), hn::Iota(bits, 0));
  const Vector signs = hn::BitCast(floats, hn::Shl(hn::Set(bits, words[first / 16]), to_top));
  return hn::Xor(hn::Set(floats, level), hn::And(signs, hn::SignBit(floats)));
}

#if HWY_TARGET != HWY_SCALAR
/// Takes `Length` vectors as one row of values, and gives the sum of each run of `Length` of them.
template <std::size_t Length>
HWY_INLINE Vector sums_of_runs(const Vector* vectors) {
  if constexpr (Length == 1) {
    return vectors[0];
  } else {
    const Vector first = sums_of_runs<Length / 2>(vectors);
    const Vector second = sums_of_runs<Length / 2>(vectors + Length / 2);
    return hn::Add(hn::ConcatEven(floats, second, first), hn::ConcatOdd(floats, second, first));
  }
}
#endif

/// The samples from `index` on, which do not fill a vector.
template <typename Span>
HWY_INLINE Span rest_of(Span span, std::size_t index) {
  return span.subspan(index, span.size - index);
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
