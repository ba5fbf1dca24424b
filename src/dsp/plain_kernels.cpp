#include "dsp/plain_kernels.hpp"

#include <bit>
#include <numbers>
#include <utility>

namespace utra::kernels::plain {
namespace {

std::uint32_t next_word(NoiseState& state, std::size_t stream) {
  std::uint32_t& s0 = state.words[0][stream];
  std::uint32_t& s1 = state.words[1][stream];
  std::uint32_t& s2 = state.words[2][stream];
  std::uint32_t& s3 = state.words[3][stream];
  const std::uint32_t result = s0 + s3;
  const std::uint32_t shifted = s1 << 9U;
  s2 ^= s0;
  s3 ^= s1;
  s1 ^= s2;
  s0 ^= s3;
  s2 ^= shifted;
  s3 = std::rotl(s3, 11);
  return result;
}

}  // namespace

void fir(std::span<float> out, const float* in, std::span<const float> taps) {
  for (std::size_t n = 0; n < out.size(); ++n) {
    float sum = 0;
    for (std::size_t k = 0; k < taps.size(); ++k) {
      sum += taps[k] * in[n + k];
    }
    out[n] = sum;
  }
}

void deinterleave(std::span<float> even, std::span<float> odd, const float* in) {
  for (std::size_t n = 0; n < even.size(); ++n) {
    even[n] = in[2 * n];
    odd[n] = in[2 * n + 1];
  }
}

void split_fir(std::span<float> even_out, float* odd_out, const float* even_in, const float* odd_in,
               std::span<const float> taps) {
  const std::array phases{even_in, odd_in};
  const auto in = [&](std::size_t index) { return phases[index % 2][index / 2]; };
  for (std::size_t n = 0; n < even_out.size(); ++n) {
    even_out[n] = odd_out[n] = 0;
    for (std::size_t k = 0; k < taps.size(); ++k) {
      even_out[n] += taps[k] * in(2 * n + k);
      odd_out[n] += taps[k] * in(2 * n + 1 + k);
    }
  }
}

void add_upsampled(std::span<float> out, const float* in, std::span<const float> taps) {
  for (std::size_t n = 0; n < out.size(); ++n) {
    for (std::size_t k = 0; k < taps.size() / 2; ++k) {
      out[n] += taps[2 * k + n % 2] * in[n / 2 + k];
    }
  }
}

void rotate(IqSpan out, ConstIqSpan in, double phase_rad, double step_rad) {
  for (std::size_t n = 0; n < out.size; ++n) {
    out.set(n, in[n] * Complex(std::polar(1.0, phase_rad + static_cast<double>(n) * step_rad)));
  }
}

void add_path(IqSpan out, ConstIqSpan in, std::span<const float> taps, const Complex& gain, const Complex& gain_step) {
  for (std::size_t n = 0; n < out.size; ++n) {
    Complex delayed;
    for (std::size_t k = 0; k < taps.size(); ++k) {
      delayed += taps[k] * in[n + k];
    }
    out.set(n, out[n] + (gain + static_cast<float>(n) * gain_step) * delayed);
  }
}

void add_noise(IqSpan out, NoiseState& state, float power) {
  // Box-Muller. The top bit of the second word picks the half plane, and the next 23 the angle in it.
  for (std::size_t n = 0; n < out.size; ++n) {
    const std::uint32_t first = next_word(state, n % NoiseState::streams);
    const std::uint32_t second = next_word(state, n % NoiseState::streams);
    const double uniform = (static_cast<double>(first >> 9U) + 0.5) * 0x1p-23;
    const double radius = std::sqrt(-power * std::log(uniform));
    const double angle = (static_cast<double>((second << 1U) >> 9U) * 0x1p-23 - 0.5) * std::numbers::pi;
    const float half_plane = (second >> 31U) != 0 ? -1.0F : 1.0F;
    out.set(n, out[n] + half_plane * Complex(std::polar(radius, angle)));
  }
}

void multiply(IqSpan out, ConstIqSpan a, ConstIqSpan b) {
  for (std::size_t n = 0; n < out.size; ++n) {
    out.set(n, a[n] * b[n]);
  }
}

float energy(ConstIqSpan in) {
  float sum = 0;
  for (std::size_t n = 0; n < in.size; ++n) {
    sum += std::norm(in[n]);
  }
  return sum;
}

void unpack_signs(std::span<float> out, const std::uint16_t* words) {
  for (std::size_t n = 0; n < out.size(); ++n) {
    out[n] = (words[n / 16] >> (n % 16) & 1U) != 0 ? -1.0F : 1.0F;
  }
}

void hadamard(std::span<float> values) {
  for (std::size_t stride = 1; stride < values.size(); stride *= 2) {
    for (std::size_t n = 0; n < values.size(); ++n) {
      if ((n & stride) == 0) {
        values[n + stride] = std::exchange(values[n], values[n] + values[n + stride]) - values[n + stride];
      }
    }
  }
}

void add_spread(IqSpan out, std::span<const Complex> symbols, const float* code) {
  const std::size_t length = out.size / symbols.size();
  for (std::size_t s = 0; s < symbols.size(); ++s) {
    for (std::size_t n = s * length; n < (s + 1) * length; ++n) {
      out.set(n, out[n] + symbols[s] * code[n]);
    }
  }
}

void despread(std::span<Complex> symbols, ConstIqSpan chips, const float* code) {
  const std::size_t length = chips.size / symbols.size();
  for (std::size_t s = 0; s < symbols.size(); ++s) {
    Complex sum;
    for (std::size_t n = s * length; n < (s + 1) * length; ++n) {
      sum += chips[n] * code[n];
    }
    symbols[s] = sum;
  }
}

Complex descramble_finger(IqSpan out, ConstIqSpan early, ConstIqSpan late, const FingerTaps& taps, ConstIqSpan code) {
  Complex sum;
  for (std::size_t n = 0; n < out.size; ++n) {
    Complex chip;
    for (std::size_t k = 0; k < taps.size() / 2; ++k) {
      chip += taps[2 * k] * early[n + k] + taps[2 * k + 1] * late[n + k];
    }
    out.set(n, chip * std::conj(code[n]));
    sum += out[n];
  }
  return sum;
}

}  // namespace utra::kernels::plain
