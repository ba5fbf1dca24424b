#pragma once

#include <numeric>

#include "coding/hspa/e_dch.hpp"
#include "dsp/kernels.hpp"
#include "modem/symbols.hpp"

// TS 25.213 4.2.1 and 4.3.1.2: the codes and branches of the HSPA uplink, by the most DPDCHs that are configured.
namespace utra {

/// A real channel on one branch of a code.
class BranchCode {
 public:
  BranchCode(OvsfCode code, bool on_q) : code_(code), on_q_(on_q) {}

  /// Adds a step of bits: 1, 2, 4 and so on, as the spreading factor falls from 256 to the code's own.
  void add(IqSpan chips, std::span<const Bit> bits, float amplitude) const {
    float* const out = on_q_ ? chips.q : chips.i;
    const int shift = std::countr_zero(chips_per_step / bits.size());
    const float* const code = code_.chips();
    for (int n = 0; n < chips_per_step; ++n) {
      out[n] += amplitude * static_cast<float>(1 - 2 * bits[n >> shift]) * code[n];
    }
  }

  /// The reverse, for any number of steps.
  void despread(std::span<SoftBit> sums, ConstIqSpan chips, float scale) const {
    const std::size_t length = chips.size / sums.size();
    const float* in = on_q_ ? chips.q : chips.i;
    for (SoftBit& sum : sums) {
      sum = scale * std::transform_reduce(in, in + length, code_.chips(), 0.0F);
      in += length;
    }
  }

  [[nodiscard]] SoftBit despread(ConstIqSpan chips) const {
    Complex sum;
    kernels::despread({&sum, 1}, chips, code_.chips());
    return on_q_ ? sum.imag() : sum.real();
  }

 private:
  StepCode code_;
  bool on_q_;
};

/// The log-likelihood ratio of a word against silence, from its correlation with combined bits whose pilots' SNRs add
/// up to `snr`. `amplitude` is the word's over the pilots'.
inline double presence(double correlation, double snr, double amplitude) {
  return amplitude * (2 * correlation - amplitude * snr);
}

/// Recalled. The receiver that follows it sees every other code times this one.
inline constexpr int dpcch2_code = 34;

inline BranchCode hs_dpcch_code(int dpdchs, int times_code = 0) {
  const int index = dpdchs == 0 ? 33 : dpdchs == 1 ? 64 : dpdchs % 2 == 0 ? 1 : 32;
  return {{chips_per_step, index ^ times_code}, dpdchs == 0 || dpdchs % 2 == 1};
}

inline BranchCode e_dpcch_code() {
  return {{chips_per_step, 1}, false};
}

/// C(SF, SF/4) repeats C(4, 1) and C(SF, SF/2) repeats C(2, 1), so these two serve every spreading factor.
class EdpdchCodes {
 public:
  EdpdchCodes(bool has_dpdch, bool has_hs_dsch) : has_dpdch_(has_dpdch), swapped_(has_dpdch && !has_hs_dsch) {}

  [[nodiscard]] const BranchCode& of(const EdchCodes& set, int code) const {
    const bool halves = has_dpdch_ || set.spreading_factor(code) == 2;
    return codes_[(halves ? 2 : 0) + ((code % 2 == 1) != swapped_ ? 1 : 0)];
  }

 private:
  bool has_dpdch_;
  bool swapped_;
  std::array<BranchCode, 4> codes_{{{{4, 1}, false}, {{4, 1}, true}, {{2, 1}, false}, {{2, 1}, true}}};
};

}  // namespace utra
