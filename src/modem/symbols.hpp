#pragma once

#include <array>
#include <bit>
#include <numbers>
#include <span>
#include <vector>

#include "utra/codes/ovsf.hpp"
#include "utra/core/bits.hpp"
#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"
#include "utra/framing/pilots.hpp"

namespace utra {

inline constexpr float sqrt_half = std::numbers::sqrt2_v<float> / 2;

/// The most symbols in a step: those of spreading factor 4.
inline constexpr int max_symbols_per_step = chips_per_step / 4;

// TS 25.213 5.2.1 and 4.3.1.2.
inline constexpr OvsfCode cpich_code{256, 0};
inline constexpr OvsfCode pccpch_code{256, 1};
inline constexpr OvsfCode uplink_dpcch_code{256, 0};

constexpr OvsfCode uplink_dpdch_code(int spreading_factor) {
  return {spreading_factor, spreading_factor / 4};
}

/// QPSK symbol `index` of a run of bits, with unit power (TS 25.213 5.1.1.1).
inline Complex qpsk(std::span<const Bit> bits, int index) {
  return {sqrt_half * bit_level(bits[2 * index]), sqrt_half * bit_level(bits[2 * index + 1])};
}

/// The mean level of a bit with that log-likelihood ratio: tanh(llr / 2), to within 0.025.
inline float expected_level(SoftBit llr) {
  const float half = std::clamp(llr / 2, -3.0F, 3.0F);
  return half * (27 + half * half) / (27 + 9 * half * half);
}

/// The CPICH symbol 0..149 of a frame on each antenna, with unit power (TS 25.211 5.3.3.1).
inline std::array<Complex, max_antennas> cpich_symbols(int symbol) {
  const Complex first(sqrt_half, sqrt_half);
  return {first, cpich_antenna2_sign(symbol) * first};
}

/// What antenna 2 sends in place of the first or second symbol of an STTD block, given the other one
/// (TS 25.211 5.3.1.1.1; recalled).
inline Complex sttd_encode(bool first, Complex partner) {
  return first ? -std::conj(partner) : std::conj(partner);
}

/// A symbol of an STTD block from its own antenna 1 output and its partner's antenna 2 output of the combiner.
inline Complex sttd_decode(bool first, Complex own_antenna1, Complex partner_antenna2) {
  return first ? own_antenna1 + std::conj(partner_antenna2) : own_antenna1 - std::conj(partner_antenna2);
}

/// A channelisation code laid out over whole steps: repeated below SF 256, and in two halves at SF 512.
class StepCode {
 public:
  explicit StepCode(OvsfCode code)
      : spreading_factor_(code.spreading_factor),
        factor_bits_(std::countr_zero(static_cast<unsigned>(spreading_factor_))),
        chips_(std::max(spreading_factor_, chips_per_step)) {
    const std::vector<float> period = ovsf_chips(code);
    for (std::size_t n = 0; n < chips_.size(); ++n) {
      chips_[n] = period[n % period.size()];
    }
    for (int bit = 1; bit < chips_per_step; bit *= 2) {
      hadamard_row_ |= chips_[bit] < 0 ? bit : 0;
    }
  }

  [[nodiscard]] int spreading_factor() const { return spreading_factor_; }
  /// Up to its sign, each step of the code is this row of the Hadamard matrix of order 256.
  [[nodiscard]] int hadamard_row() const { return hadamard_row_; }

  [[nodiscard]] int symbols_per_step() const { return std::max(chips_per_step >> factor_bits_, 1); }
  [[nodiscard]] int first_symbol(int step_in_slot) const { return step_in_slot * chips_per_step >> factor_bits_; }
  [[nodiscard]] int first_step(int symbol) const { return symbol * spreading_factor_ / chips_per_step; }
  [[nodiscard]] int last_step(int symbol) const { return ((symbol + 1) * spreading_factor_ - 1) / chips_per_step; }
  [[nodiscard]] const float* chips(int step_in_slot = 0) const {
    return &chips_[spreading_factor_ > chips_per_step ? step_in_slot % 2 * chips_per_step : 0];
  }

 private:
  int spreading_factor_;
  int factor_bits_;
  AlignedVector<float> chips_;
  int hadamard_row_ = 0;
};

}  // namespace utra
