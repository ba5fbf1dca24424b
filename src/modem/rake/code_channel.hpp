#pragma once

#include "modem/rake/rake.hpp"
#include "modem/symbols.hpp"

namespace utra {

/// One channelisation code on a rake. It keeps each arm's symbols until the channel around them is known.
class CodeChannel {
 public:
  /// Just enough to reach the rake's settled step.
  static constexpr int settled_depth_steps = ChannelEstimator::lookahead_steps + 1;

  static constexpr int usual_depth_steps = 2 * settled_depth_steps;

  /// combine() can reach `depth_steps` back, a power of two.
  CodeChannel(OvsfCode code, int receive_antennas, int depth_steps = usual_depth_steps);

  [[nodiscard]] const StepCode& code() const { return code_; }

  /// Despreads the step that the rake has just descrambled. `step_in_slot` picks the half of an SF 512 code.
  void despread(const Rake& rake, int step_in_slot = 0);

  /// The same on another code, of no lower spreading factor. With `conjugate_scrambling`, the channel is under that
  /// scrambling code and not the rake's.
  void despread(const Rake& rake, const StepCode& code, int step_in_slot, ConstIqSpan conjugate_scrambling = {});

  /// Asks the cache for the places of the next slot's symbols.
  void prefetch_slot(const Rake& rake) const;

  /// Takes symbols that the rake has despread itself. Those of its arms start `stride` apart.
  void keep(const Rake& rake, const Complex* symbols, int stride);

  /// Adds to `out` the symbols of `step`, combined at maximal ratio for transmit antenna `source`.
  /// A symbol s of n steps, sent at the pilot's power, gives s n G with noise of variance n G, G being the Gram sum.
  void combine(std::span<Complex> out, std::int64_t step, const ChannelSnapshot& channel, int source) const;

 private:
  [[nodiscard]] std::size_t offset(std::int64_t step, int finger, int antenna) const;

  template <int Count>
  void combine_few(Complex* out, std::int64_t step, const ChannelSnapshot& channel, int source, int first) const;

  int receive_antennas_;
  int depth_steps_;
  int symbols_per_step_;
  AlignedVector<Complex> symbols_;
  StepCode code_;
  IqBuffer rescrambled_{chips_per_step};
};

}  // namespace utra
