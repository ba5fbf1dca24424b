#pragma once

#include "dsp/kernels.hpp"

/// The scalar twins of dsp/kernels.hpp. The vector kernels also use them for what is left after whole vectors.
namespace utra::kernels::plain {

void fir(std::span<float> out, const float* in, std::span<const float> taps);
void deinterleave(std::span<float> even, std::span<float> odd, const float* in);
void split_fir(std::span<float> even_out, float* odd_out, const float* even_in, const float* odd_in,
               std::span<const float> taps);
void add_upsampled(std::span<float> out, const float* in, std::span<const float> taps);
void rotate(IqSpan out, ConstIqSpan in, double phase_rad, double step_rad);
void add_path(IqSpan out, ConstIqSpan in, std::span<const float> taps, const Complex& gain, const Complex& gain_step);
void add_noise(IqSpan out, NoiseState& state, float power);
void multiply(IqSpan out, ConstIqSpan a, ConstIqSpan b);
float energy(ConstIqSpan in);
void unpack_signs(std::span<float> out, const std::uint16_t* words);
void hadamard(std::span<float> values);
void add_spread(IqSpan out, std::span<const Complex> symbols, const float* code);
void despread(std::span<Complex> symbols, ConstIqSpan chips, const float* code);
Complex descramble_finger(IqSpan out, ConstIqSpan early, ConstIqSpan late, const FingerTaps& taps, ConstIqSpan code);

}  // namespace utra::kernels::plain
