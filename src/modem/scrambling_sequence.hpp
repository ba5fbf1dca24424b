#pragma once

#include "core/prefetch.hpp"
#include "dsp/kernels.hpp"
#include "dsp/packed_kernels.hpp"

namespace utra {

/// A frame of a scrambling code at two bits a chip. As floats, the codes of a few users would fill the cache.
class ScramblingSequence {
 public:
  explicit ScramblingSequence(const IqBuffer& code) : i_(code.size() / word_bits), q_(code.size() / word_bits) {
    for (std::size_t n = 0; n < code.size(); ++n) {
      i_[n / word_bits] |= (code[n].real() < 0 ? 1U : 0U) << (n % word_bits);
      q_[n / word_bits] |= (code[n].imag() < 0 ? 1U : 0U) << (n % word_bits);
    }
  }

  [[nodiscard]] kernels::CodeSigns signs(int step_in_frame) const {
    const std::size_t first_word = step_in_frame * (chips_per_step / word_bits);
    return {&i_[first_word], &q_[first_word]};
  }

  void prefetch_slot(int first_step) const {
    const kernels::CodeSigns first = signs(first_step);
    const kernels::CodeSigns last = signs(std::min(first_step + steps_per_slot, steps_per_frame) - 1);
    prefetch(first.i, last.i + chips_per_step / word_bits);
    prefetch(first.q, last.q + chips_per_step / word_bits);
  }

  /// The chips of step 0..149, valid until the next call.
  ConstIqSpan step(int step_in_frame) {
    kernels::unpack_signs({chips_.span().i, chips_per_step}, signs(step_in_frame).i);
    kernels::unpack_signs({chips_.span().q, chips_per_step}, signs(step_in_frame).q);
    return chips_.span();
  }

  /// What step() last returned.
  [[nodiscard]] ConstIqSpan chips() const { return chips_.span(); }

 private:
  static constexpr std::size_t word_bits = 16;

  std::vector<std::uint16_t> i_;
  std::vector<std::uint16_t> q_;
  IqBuffer chips_{chips_per_step};
};

}  // namespace utra
