#include "modem/rake/code_channel.hpp"

#include <cstring>

#include "dsp/kernels.hpp"

namespace utra {

CodeChannel::CodeChannel(OvsfCode code, int receive_antennas, int depth_steps)
    : receive_antennas_(receive_antennas),
      depth_steps_(depth_steps),
      symbols_per_step_(StepCode(code).symbols_per_step()),
      symbols_(depth_steps * max_fingers * receive_antennas * symbols_per_step_),
      code_(code) {}

// The steps of one arm lie together, so that the cache holds nothing of unused fingers.
std::size_t CodeChannel::offset(std::int64_t step, int finger, int antenna) const {
  const int arm = finger * receive_antennas_ + antenna;
  return (arm * depth_steps_ + (step & (depth_steps_ - 1))) * symbols_per_step_;
}

void CodeChannel::despread(const Rake& rake, int step_in_slot) {
  despread(rake, code_, step_in_slot);
}

void CodeChannel::despread(const Rake& rake, const StepCode& code, int step_in_slot, ConstIqSpan conjugate_scrambling) {
  const bool rescramble = conjugate_scrambling.size > 0;
  // Undoing the rake's code doubles the chips.
  const Complex factor = (rescramble ? 0.5F : 1.0F) * rake.correction();
  for (const auto& [finger, arm, index, antenna] : rake.fingers().arms()) {
    const std::span symbols(&symbols_[offset(rake.step(), index, antenna)], code.symbols_per_step());
    if (rake.step_lost()) {
      std::fill(symbols.begin(), symbols.end(), Complex());
      continue;
    }
    if (rescramble) {
      kernels::multiply(rescrambled_.span(), arm->chips.span(), rake.scrambling_chips());
      kernels::multiply(rescrambled_.span(), rescrambled_.span(), conjugate_scrambling);
    }
    kernels::despread(symbols, (rescramble ? rescrambled_ : arm->chips).span(), code.chips(step_in_slot));
    for (Complex& symbol : symbols) {
      symbol *= factor;
    }
  }
}

void CodeChannel::prefetch_slot(const Rake& rake) const {
  const int steps_per_line = std::max(8 / symbols_per_step_, 1);
  for (const auto& [finger, arm, index, antenna] : rake.fingers().arms()) {
    for (int step = 0; step < steps_per_slot + steps_per_line; step += steps_per_line) {
      prefetch_line(&symbols_[offset(rake.step() + step, index, antenna)]);
    }
  }
}

void CodeChannel::keep(const Rake& rake, const Complex* symbols, int stride) {
  const auto keep_each = [&](auto count) {
    for (const auto& [finger, arm, index, antenna] : rake.fingers().arms()) {
      std::memcpy(&symbols_[offset(rake.step(), index, antenna)], symbols, count * sizeof(Complex));
      symbols += stride;
    }
  };
  symbols_per_step_ == 1   ? keep_each(std::integral_constant<int, 1>())
  : symbols_per_step_ == 4 ? keep_each(std::integral_constant<int, 4>())
                           : keep_each(symbols_per_step_);
}

// The sums stay in registers. Real weights on interleaved parts need no shuffle until the end.
template <int Count>
void CodeChannel::combine_few(Complex* out, std::int64_t step, const ChannelSnapshot& channel, int source,
                              int first) const {
  std::array<float, 2 * Count> by_real{};
  std::array<float, 2 * Count> by_imaginary{};
  for (const ChannelSnapshot::Tap& tap : channel.taps()) {
    if (step >= tap.first_step) {
      const Complex weight = tap.gain[source] * tap.inverse_noise;
      const auto* parts = reinterpret_cast<const float*>(&symbols_[offset(step, tap.finger, tap.antenna) + first]);
      for (int n = 0; n < 2 * Count; ++n) {
        by_real[n] += weight.real() * parts[n];
        by_imaginary[n] += weight.imag() * parts[n];
      }
    }
  }
  for (int n = 0; n < Count; ++n) {
    out[first + n] += Complex(by_real[2 * n] + by_imaginary[2 * n + 1], by_real[2 * n + 1] - by_imaginary[2 * n]);
  }
}

void CodeChannel::combine(std::span<Complex> out, std::int64_t step, const ChannelSnapshot& channel, int source) const {
  const int count = std::min(symbols_per_step_, static_cast<int>(out.size()));
  if (count == 1) {
    return combine_few<1>(out.data(), step, channel, source, 0);
  }
  if (count == 2) {
    return combine_few<2>(out.data(), step, channel, source, 0);
  }
  for (int first = 0; first < count; first += 4) {
    combine_few<4>(out.data(), step, channel, source, first);
  }
}

}  // namespace utra
