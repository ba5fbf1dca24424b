// Filters and sample-rate kernels of dsp/kernels.hpp.
#include "dsp/instruction_set.hpp"
#include "dsp/plain_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/filter_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/vector_complex-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

/// `Count` vectors of output. Taps one vector apart meet the same input, so each load serves two of them.
template <std::size_t Count>
HWY_INLINE void fir_block(float* out, const float* in, std::span<const float> taps) {
  Vector sums[Count];
  for (Vector& sum : sums) {
    sum = hn::Zero(floats);
  }
  for (std::size_t group = 0; group < taps.size(); group += 2 * lanes) {
    for (std::size_t k = group; k < std::min(group + lanes, taps.size()); ++k) {
      const Vector tap = hn::Set(floats, taps[k]);
      if (k + lanes < taps.size()) {
        const Vector far_tap = hn::Set(floats, taps[k + lanes]);
        Vector value = load_once(in + k);
        for (std::size_t v = 0; v < Count; ++v) {
          sums[v] = hn::MulAdd(tap, value, sums[v]);
          value = load_once(in + k + (v + 1) * lanes);
          sums[v] = hn::MulAdd(far_tap, value, sums[v]);
        }
      } else {
        for (std::size_t v = 0; v < Count; ++v) {
          sums[v] = hn::MulAdd(tap, hn::LoadU(floats, in + k + v * lanes), sums[v]);
        }
      }
    }
  }
  for (std::size_t v = 0; v < Count; ++v) {
    hn::StoreU(sums[v], floats, out + v * lanes);
  }
}

void fir(std::span<float> out, const float* in, std::span<const float> taps) {
  std::size_t n = 0;
  for (; n + 8 * lanes <= out.size(); n += 8 * lanes) {
    fir_block<8>(&out[n], in + n, taps);
  }
  for (; n + 2 * lanes <= out.size(); n += 2 * lanes) {
    fir_block<2>(&out[n], in + n, taps);
  }
  plain::fir(out.subspan(n), in + n, taps);
}

void deinterleave(std::span<float> even, std::span<float> odd, const float* in) {
  std::size_t n = 0;
  for (; n + lanes <= even.size(); n += lanes) {
    Vector first;
    Vector second;
    hn::LoadInterleaved2(floats, in + 2 * n, first, second);
    hn::StoreU(first, floats, &even[n]);
    hn::StoreU(second, floats, &odd[n]);
  }
  plain::deinterleave(even.subspan(n), odd.subspan(n), in + 2 * n);
}

/// Two filters' sums over `Count` vectors. Each load of the input serves both.
template <std::size_t Count>
struct SumPairs {
  HWY_INLINE SumPairs() {
    for (std::size_t v = 0; v < Count; ++v) {
      first[v] = second[v] = hn::Zero(floats);
    }
  }

  /// `taps_at(k)` gives both filters' taps for the input from in + k on.
  template <typename TapsAt>
  HWY_INLINE void add(const float* in, std::size_t shifts, TapsAt taps_at) {
    constexpr std::size_t group = ShiftedVectors<Count>::max_shift + 1;
    for (std::size_t base = 0; base < shifts; base += group) {
      const ShiftedVectors<Count> values(in + base);
      for (std::size_t k = 0; k < std::min(group, shifts - base); ++k) {
        const auto [first_tap, second_tap] = taps_at(base + k);
#pragma GCC unroll 16
        for (std::size_t v = 0; v < Count; ++v) {
          const Vector value = values.at(v, k);
          first[v] = hn::MulAdd(hn::Set(floats, first_tap), value, first[v]);
          second[v] = hn::MulAdd(hn::Set(floats, second_tap), value, second[v]);
        }
      }
    }
  }

  Vector first[Count];
  Vector second[Count];
};

void split_fir(std::span<float> even_out, float* odd_out, const float* even_in, const float* odd_in,
               std::span<const float> taps) {
  constexpr std::size_t count = HWY_TARGET == HWY_AVX3 ? 8 : 4;
  const std::size_t half = taps.size() / 2;
  std::size_t n = 0;
  for (; n + count * lanes <= even_out.size(); n += count * lanes) {
    SumPairs<count> sums;
    sums.add(even_in + n, half + 1, [&](std::size_t k) { return std::pair(taps[2 * k], k > 0 ? taps[2 * k - 1] : 0); });
    sums.add(odd_in + n, half + 1,
             [&](std::size_t k) { return std::pair(k < half ? taps[2 * k + 1] : 0, taps[2 * k]); });
    for (std::size_t v = 0; v < count; ++v) {
      hn::StoreU(sums.first[v], floats, &even_out[n + v * lanes]);
      hn::StoreU(sums.second[v], floats, odd_out + n + v * lanes);
    }
  }
  plain::split_fir(even_out.subspan(n), odd_out + n, even_in + n, odd_in + n, taps);
}

void add_upsampled(std::span<float> out, const float* in, std::span<const float> taps) {
  constexpr std::size_t count = 6;
  std::size_t n = 0;
  for (; 2 * (n + count * lanes) <= out.size(); n += count * lanes) {
    SumPairs<count> sums;
    for (std::size_t v = 0; v < count; ++v) {
      hn::LoadInterleaved2(floats, &out[2 * (n + v * lanes)], sums.first[v], sums.second[v]);
    }
    sums.add(in + n, taps.size() / 2, [&](std::size_t k) { return std::pair(taps[2 * k], taps[2 * k + 1]); });
    for (std::size_t v = 0; v < count; ++v) {
      hn::StoreInterleaved2(sums.first[v], sums.second[v], floats, &out[2 * (n + v * lanes)]);
    }
  }
  plain::add_upsampled(out.subspan(2 * n), in + n, taps);
}

void rotate(IqSpan out, ConstIqSpan in, double phase_rad, double step_rad) {
  // A single-precision phasor drifts, so it starts afresh from a double one for each run.
  constexpr std::size_t run = 32 * lanes;
  const std::complex<double> step = std::polar(1.0, step_rad);
  std::array<float, lanes> ramp_i{};
  std::array<float, lanes> ramp_q{};
  const IqSpan ramp{ramp_i.data(), ramp_q.data(), lanes};
  std::complex<double> turn = 1.0;
  for (std::size_t lane = 0; lane < lanes; ++lane, turn *= step) {
    ramp.set(lane, Complex(turn));
  }
  const ComplexVector advance = broadcast(Complex(turn));
  const std::size_t whole = out.size - out.size % lanes;
  for (std::size_t start = 0; start < whole; start += run) {
    const Complex first(std::polar(1.0, phase_rad + static_cast<double>(start) * step_rad));
    ComplexVector phasor = times(load(ramp, 0), broadcast(first));
    for (std::size_t n = start; n < std::min(start + run, whole); n += lanes) {
      store(times(load(in, n), phasor), out, n);
      phasor = times(phasor, advance);
    }
  }
  plain::rotate(rest_of(out, whole), rest_of(in, whole), phase_rad + static_cast<double>(whole) * step_rad, step_rad);
}

void add_path(IqSpan out, ConstIqSpan in, std::span<const float> taps, const Complex& gain, const Complex& gain_step) {
  constexpr std::size_t count = 4;
  constexpr std::size_t group = ShiftedVectors<count>::max_shift + 1;
  ComplexVector gains = add_scaled(broadcast(gain), hn::Iota(floats, 0), broadcast(gain_step));
  const ComplexVector advance = broadcast(gain_step * static_cast<float>(lanes));
  std::size_t n = 0;
  for (; n + count * lanes <= out.size; n += count * lanes) {
    ComplexVector delayed[count];
#pragma GCC unroll 4
    for (std::size_t v = 0; v < count; ++v) {
      const Vector tap = hn::Set(floats, taps[0]);
      delayed[v] = {hn::Mul(tap, load_once(in.i + n + v * lanes)), hn::Mul(tap, load_once(in.q + n + v * lanes))};
    }
    for (std::size_t base = 1; base < taps.size(); base += group) {
      const ShiftedVectors<count> i(in.i + n + base);
      const ShiftedVectors<count> q(in.q + n + base);
      for (std::size_t k = 0; k < std::min(group, taps.size() - base); ++k) {
#pragma GCC unroll 4
        for (std::size_t v = 0; v < count; ++v) {
          delayed[v] = add_scaled(delayed[v], hn::Set(floats, taps[base + k]), {i.at(v, k), q.at(v, k)});
        }
      }
    }
#pragma GCC unroll 4
    for (std::size_t v = 0; v < count; ++v) {
      store(plus(load(out, n + v * lanes), times(gains, delayed[v])), out, n + v * lanes);
      gains = plus(gains, advance);
    }
  }
  if (n < out.size) {
    plain::add_path(rest_of(out, n), rest_of(in, n), taps, gain + static_cast<float>(n) * gain_step, gain_step);
  }
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(fir);
HWY_EXPORT(deinterleave);
HWY_EXPORT(split_fir);
HWY_EXPORT(add_upsampled);
HWY_EXPORT(rotate);
HWY_EXPORT(add_path);

void fir(std::span<float> out, const float* in, std::span<const float> taps) {
  UTRA_DISPATCH(fir, out, in, taps);
}

void deinterleave(std::span<float> even, std::span<float> odd, const float* in) {
  UTRA_DISPATCH(deinterleave, even, odd, in);
}

void split_fir(std::span<float> even_out, float* odd_out, const float* even_in, const float* odd_in,
               std::span<const float> taps) {
  UTRA_DISPATCH(split_fir, even_out, odd_out, even_in, odd_in, taps);
}

void add_upsampled(std::span<float> out, const float* in, std::span<const float> taps) {
  UTRA_DISPATCH(add_upsampled, out, in, taps);
}

void rotate(IqSpan out, ConstIqSpan in, double phase_rad, double step_rad) {
  UTRA_DISPATCH(rotate, out, in, phase_rad, step_rad);
}

void add_path(IqSpan out, ConstIqSpan in, std::span<const float> taps, const Complex& gain, const Complex& gain_step) {
  UTRA_DISPATCH(add_path, out, in, taps, gain, gain_step);
}

}  // namespace utra::kernels
#endif
