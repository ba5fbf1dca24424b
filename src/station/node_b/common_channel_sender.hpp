#pragma once

#include "modem/downlink/plain_channel_transmitter.hpp"
#include "station/common_channel_setup.hpp"

namespace utra {

/// A transmitter at its offset from the cell's frames.
class CommonChannelSender {
 public:
  /// The cell's step count less `origin_steps` is the channel's.
  CommonChannelSender(const CommonChannelSetup& setup, std::int64_t origin_steps)
      : origin_steps_(origin_steps), power_mw_(setup.power_mw), transmitter_(setup.layout, 0) {}
  explicit CommonChannelSender(const CommonChannelSetup& setup) : CommonChannelSender(setup, setup.offset_steps) {}

  /// Adds a step of the cell's. Before each frame of the channel, also one that
  /// the cell enters in its middle, `load(frame, transmitter)` fills it and returns whether it is to be sent.
  template <typename Load>
  void add_step(CodeSum& sum, const FramePosition& cell_position, Load load) {
    const FramePosition position(cell_position.frame * steps_per_frame + cell_position.step_in_frame - origin_steps_);
    if (frame_ != position.frame) {
      frame_ = position.frame;
      transmitter_.set_power(load(position.frame, transmitter_) ? power_mw_ : 0);
    }
    transmitter_.add_step(sum, position);
  }

 private:
  std::int64_t origin_steps_;
  double power_mw_;
  PlainChannelTransmitter transmitter_;
  std::optional<std::int64_t> frame_;
};

}  // namespace utra
