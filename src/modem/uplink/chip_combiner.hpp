#pragma once

#include "dsp/kernels.hpp"
#include "modem/rake/rake.hpp"

namespace utra {

/// A step of descrambled chips, summed at maximal ratio. They despread to the scale of CodeChannel::combine().
struct CombinedStep {
  IqBuffer chips{chips_per_step};
  float snr = 0;  ///< Of a pilot.

  void clear() {
    fill_zero(chips.span());
    snr = 0;
  }
};

/// Keeps a rake's chips until the channel around them is known. With many codes, that is less work than a CodeChannel
/// for each.
class ChipCombiner {
 public:
  explicit ChipCombiner(int antennas)
      : antennas_(antennas), chips_(max_fingers * antennas * depth_steps * chips_per_step) {}

  /// Takes the step that the rake has just descrambled.
  void keep(const Rake& rake) {
    corrections_[floor_mod(rake.step(), depth_steps)] = rake.step_lost() ? Complex() : rake.correction();
    for (const auto& [finger, arm, index, antenna] : rake.fingers().arms()) {
      copy_samples(place(rake.step(), index, antenna), arm->chips.span());
    }
  }

  void add_step(CombinedStep& sum, std::int64_t step, const ChannelSnapshot& channel) {
    const Complex correction = corrections_[floor_mod(step, depth_steps)];
    for (const ChannelSnapshot::Tap& tap : channel.taps()) {
      if (step >= tap.first_step && correction != Complex()) {
        kernels::add_path(sum.chips.span(), place(step, tap.finger, tap.antenna), std::array{1.0F},
                          correction * std::conj(tap.gain[0]) * tap.inverse_noise, {});
        sum.snr += std::norm(tap.gain[0]) * tap.inverse_noise;
      }
    }
  }

 private:
  static constexpr int depth_steps = ChannelEstimator::lookahead_steps + 1;

  IqSpan place(std::int64_t step, int finger, int antenna) {
    return chips_.subspan(
        ((finger * antennas_ + antenna) * depth_steps + floor_mod(step, depth_steps)) * chips_per_step, chips_per_step);
  }

  int antennas_;
  IqBuffer chips_;
  std::array<Complex, depth_steps> corrections_{};
};

}  // namespace utra
