// Chip-rate kernels of dsp/kernels.hpp.
#include "dsp/instruction_set.hpp"
#include "dsp/plain_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spreading_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/vector_complex-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

void multiply(IqSpan out, ConstIqSpan a, ConstIqSpan b) {
  std::size_t n = 0;
  for (; n + lanes <= out.size; n += lanes) {
    store(times(load(a, n), load(b, n)), out, n);
  }
  plain::multiply(rest_of(out, n), rest_of(a, n), rest_of(b, n));
}

float energy(ConstIqSpan in) {
  ComplexVector sums = broadcast({});
  std::size_t n = 0;
  for (; n + lanes <= in.size; n += lanes) {
    const ComplexVector value = load(in, n);
    sums = {hn::MulAdd(value.i, value.i, sums.i), hn::MulAdd(value.q, value.q, sums.q)};
  }
  const Complex parts = sum_of_lanes(sums);
  return parts.real() + parts.imag() + plain::energy(rest_of(in, n));
}

void unpack_signs(std::span<float> out, const std::uint16_t* words) {
  for (std::size_t n = 0; n < out.size(); n += 16) {
    for (std::size_t lane = 0; lane < 16; lane += lanes) {
      hn::StoreU(signed_by(words + n / 16, lane, 1), floats, &out[n + lane]);
    }
  }
}

/// The stages within a vector, where each lane meets the one whose index differs by the stride's bit.
HWY_INLINE Vector hadamard_of_lanes(Vector value) {
  const hn::RebindToUnsigned<Floats> unsigneds;
  const auto lane = hn::Iota(unsigneds, 0);
#pragma GCC unroll 4
  for (std::size_t stride = 1; stride < lanes; stride *= 2) {
    const auto bit = hn::Set(unsigneds, stride);
    const Vector sign =
        hn::IfThenElse(hn::RebindMask(floats, hn::TestBit(lane, bit)), hn::Set(floats, -1), hn::Set(floats, 1));
    value = hn::MulAdd(sign, value, hn::TableLookupLanes(value, hn::IndicesFromVec(floats, hn::Xor(lane, bit))));
  }
  return value;
}

void hadamard(std::span<float> values) {
  // The first stages stay in the registers.
  constexpr std::size_t count = lanes == 16 ? 16 : 8;
  if (values.size() < count * lanes) {
    plain::hadamard(values);
    return;
  }
  float* const data = values.data();
  for (std::size_t first = 0; first < values.size(); first += count * lanes) {
    Vector block[count];
#pragma GCC unroll 16
    for (std::size_t v = 0; v < count; ++v) {
      block[v] = hadamard_of_lanes(hn::LoadU(floats, data + first + v * lanes));
    }
#pragma GCC unroll 4
    for (std::size_t stride = 1; stride < count; stride *= 2) {
#pragma GCC unroll 16
      for (std::size_t v = 0; v < count; ++v) {
        if ((v & stride) == 0) {
          const Vector sum = hn::Add(block[v], block[v + stride]);
          block[v + stride] = hn::Sub(block[v], block[v + stride]);
          block[v] = sum;
        }
      }
    }
#pragma GCC unroll 16
    for (std::size_t v = 0; v < count; ++v) {
      hn::StoreU(block[v], floats, data + first + v * lanes);
    }
  }
  for (std::size_t stride = count * lanes; stride < values.size(); stride *= 2) {
    for (std::size_t n = 0; n < values.size(); n = (n + lanes + stride) & ~stride) {
      const Vector first = hn::LoadU(floats, data + n);
      const Vector second = hn::LoadU(floats, data + n + stride);
      hn::StoreU(hn::Add(first, second), floats, data + n);
      hn::StoreU(hn::Sub(first, second), floats, data + n + stride);
    }
  }
}

void add_spread(IqSpan out, std::span<const Complex> symbols, const float* code) {
  const std::size_t length = out.size / symbols.size();
  if (length < lanes) {
    plain::add_spread(out, symbols, code);
    return;
  }
  for (std::size_t s = 0; s < symbols.size(); ++s) {
    const ComplexVector symbol = broadcast(symbols[s]);
    for (std::size_t n = s * length; n < (s + 1) * length; n += lanes) {
      store(add_scaled(load(out, n), hn::LoadU(floats, code + n), symbol), out, n);
    }
  }
}

#if HWY_TARGET != HWY_SCALAR
/// A vector of symbols at a time, which is much quicker than adding up the lanes for each.
template <std::size_t Length>
void despread_short(std::span<Complex> symbols, ConstIqSpan chips, const float* code) {
  for (std::size_t s = 0; s < symbols.size(); s += lanes) {
    Vector i[Length];
    Vector q[Length];
    for (std::size_t v = 0; v < Length; ++v) {
      const std::size_t n = s * Length + v * lanes;
      const ComplexVector products = add_scaled(broadcast({}), hn::LoadU(floats, code + n), load(chips, n));
      i[v] = products.i;
      q[v] = products.q;
    }
    hn::StoreInterleaved2(sums_of_runs<Length>(i), sums_of_runs<Length>(q), floats,
                          reinterpret_cast<float*>(&symbols[s]));
  }
}
#endif

void despread(std::span<Complex> symbols, ConstIqSpan chips, const float* code) {
  const std::size_t length = chips.size / symbols.size();
#if HWY_TARGET != HWY_SCALAR
  if (length >= 4 && length <= 16 && symbols.size() % lanes == 0) {
    (length == 4 ? despread_short<4> : length == 8 ? despread_short<8> : despread_short<16>)(symbols, chips, code);
    return;
  }
#endif
  if (length < lanes) {
    plain::despread(symbols, chips, code);
    return;
  }
  for (std::size_t s = 0; s < symbols.size(); ++s) {
    ComplexVector sum = broadcast({});
    for (std::size_t n = s * length; n < (s + 1) * length; n += lanes) {
      sum = add_scaled(sum, hn::LoadU(floats, code + n), load(chips, n));
    }
    symbols[s] = sum_of_lanes(sum);
  }
}

Complex descramble_finger(IqSpan out, ConstIqSpan early, ConstIqSpan late, const FingerTaps& taps, ConstIqSpan code) {
  const FingerTaps weights = taps;  // A copy, which the stores below cannot alias.
  ComplexVector sum = broadcast({});
  std::size_t n = 0;
  for (; n + lanes <= out.size; n += lanes) {
    ComplexVector chips = broadcast({});
    for (std::size_t k = 0; k < weights.size() / 2; ++k) {
      chips = add_scaled(chips, hn::Set(floats, weights[2 * k]), load(early, n + k));
      chips = add_scaled(chips, hn::Set(floats, weights[2 * k + 1]), load(late, n + k));
    }
    chips = times_conjugate(chips, load(code, n));
    store(chips, out, n);
    sum = plus(sum, chips);
  }
  if (n == out.size) {
    return sum_of_lanes(sum);
  }
  return sum_of_lanes(sum) +
         plain::descramble_finger(rest_of(out, n), rest_of(early, n), rest_of(late, n), taps, rest_of(code, n));
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(multiply);
HWY_EXPORT(energy);
HWY_EXPORT(unpack_signs);
HWY_EXPORT(hadamard);
HWY_EXPORT(add_spread);
HWY_EXPORT(despread);
HWY_EXPORT(descramble_finger);

void multiply(IqSpan out, ConstIqSpan a, ConstIqSpan b) {
  UTRA_DISPATCH(multiply, out, a, b);
}

float energy(ConstIqSpan in) {
  return UTRA_DISPATCH(energy, in);
}

void unpack_signs(std::span<float> out, const std::uint16_t* words) {
  UTRA_DISPATCH(unpack_signs, out, words);
}

void hadamard(std::span<float> values) {
  UTRA_DISPATCH(hadamard, values);
}

void add_spread(IqSpan out, std::span<const Complex> symbols, const float* code) {
  UTRA_DISPATCH(add_spread, out, symbols, code);
}

void despread(std::span<Complex> symbols, ConstIqSpan chips, const float* code) {
  UTRA_DISPATCH(despread, symbols, chips, code);
}

Complex descramble_finger(IqSpan out, ConstIqSpan early, ConstIqSpan late, const FingerTaps& taps, ConstIqSpan code) {
  return UTRA_DISPATCH(descramble_finger, out, early, late, taps, code);
}

}  // namespace utra::kernels
#endif
