#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "utra/core/samples.hpp"

/// The vector kernels of the slot path. Each has a twin in `plain` that states what it computes.
namespace utra::kernels {

/// Sixteen xoshiro128+ generators side by side, so that every vector width draws the same numbers.
struct NoiseState {
  static constexpr std::size_t streams = 16;
  alignas(64) std::array<std::array<std::uint32_t, streams>, 4> words{};
};

/// The taps of one rake finger: three on the stream `early` and three on `late`, half a chip behind it.
using FingerTaps = std::array<float, 6>;

/// out[n] = sum of taps[k] * in[n + k]. `in` holds out.size() + taps.size() - 1 values.
void fir(std::span<float> out, const float* in, std::span<const float> taps);

/// even[n] = in[2n] and odd[n] = in[2n + 1].
void deinterleave(std::span<float> even, std::span<float> odd, const float* in);

/// fir() on a stream that is split into its even and odd samples, as is the output. The count of taps is odd,
/// and each input holds even_out.size() + taps.size() / 2 values.
void split_fir(std::span<float> even_out, float* odd_out, const float* even_in, const float* odd_in,
               std::span<const float> taps);

/// Two outputs for each input: out[2n + p] += sum of taps[2k + p] * in[n + k], for p = 0 and 1. Both sizes are even.
void add_upsampled(std::span<float> out, const float* in, std::span<const float> taps);

/// out[n] = in[n] * exp(j (phase + n * step)), in radians. In place is allowed.
void rotate(IqSpan out, ConstIqSpan in, double phase_rad, double step_rad);

/// out[n] += (gain + n * gain_step) * sum of taps[k] * in[n + k].
void add_path(IqSpan out, ConstIqSpan in, std::span<const float> taps, const Complex& gain, const Complex& gain_step);

/// Adds circular Gaussian noise of mean power `power`. The size is a multiple of NoiseState::streams.
void add_noise(IqSpan out, NoiseState& state, float power);

/// out[n] = a[n] * b[n]. In place is allowed.
void multiply(IqSpan out, ConstIqSpan a, ConstIqSpan b);

/// The sum of |in[n]|^2.
float energy(ConstIqSpan in);

/// out[n] = -1 if bit n % 16 of words[n / 16] is set, else +1. The size is a multiple of 16.
void unpack_signs(std::span<float> out, const std::uint16_t* words);

/// The Walsh-Hadamard transform in place: values[n] = sum of values[k] * (-1)^popcount(n & k).
/// The size is a power of two, 16 or more.
void hadamard(std::span<float> values);

/// out[n] += symbols[n / length] * code[n], where length = out.size / symbols.size() is a power of two.
void add_spread(IqSpan out, std::span<const Complex> symbols, const float* code);

/// symbols[s] = the sum of chips[n] * code[n] over the s-th run of chips.size / symbols.size() chips, a power of two.
void despread(std::span<Complex> symbols, ConstIqSpan chips, const float* code);

/// out[n] = conj(code[n]) * sum of taps[2k] * early[n + k] + taps[2k + 1] * late[n + k]. Returns the sum of `out`.
Complex descramble_finger(IqSpan out, ConstIqSpan early, ConstIqSpan late, const FingerTaps& taps, ConstIqSpan code);

}  // namespace utra::kernels
