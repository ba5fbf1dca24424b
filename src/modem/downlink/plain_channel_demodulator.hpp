#pragma once

#include <optional>

#include "modem/downlink/plain_channel_layout.hpp"
#include "modem/rake/code_channel.hpp"
#include "modem/soft_frame.hpp"
#include "utra/framing/timing.hpp"

namespace utra {

/// Demodulates an S-CCPCH, a PDSCH, a PICH or a MICH against the CPICH, three slots late for a better estimate.
/// It reads only the steps for which despread() is called. The soft bits of the others are zero.
class PlainChannelDemodulator {
 public:
  /// How the UE takes a slot to have been sent. With the true amplitude, soft bits are log-likelihood ratios.
  struct Sending {
    float amplitude = 1;  ///< Of the data on both antennas together, over that of one antenna's CPICH.
    float w1 = sqrt_half;
    Complex w2 = sqrt_half;
  };

  PlainChannelDemodulator(const PlainChannelLayout& layout, float amplitude);

  /// Starts with the first frame that the rake has not begun. The channel's step count is the rake's plus `offset`.
  void start(const Rake& rake, std::int64_t offset);

  /// The channel's step that the rake takes next or has just descrambled.
  [[nodiscard]] FramePosition position(const Rake& rake) const { return FramePosition(rake.step() + offset_); }
  [[nodiscard]] std::int64_t first_frame() const { return first_frame_; }

  /// Holds from the channel's slot `slot_count` on. Give it from four slots before that slot starts to three after.
  void set_sending(std::int64_t slot_count, const Sending& sending);

  /// Reads the step that the rake has just descrambled. In STTD at SF 256, read whole pairs of steps.
  void despread(const Rake& rake);

  /// Call after each step of the rake. Returns a frame that has ended, if any of it was read.
  std::optional<SoftFrame> advance(const Rake& rake);

  /// The channel's step that advance() has just dealt with, and the frame so far.
  [[nodiscard]] FramePosition settled(const Rake& rake) const { return FramePosition(rake.settled_step() + offset_); }
  [[nodiscard]] std::span<const SoftBit> data() const { return data_; }

  /// The sum of the magnitudes that the frame's TFCI bits have without noise, if the channel is on.
  [[nodiscard]] float expected_tfci_sum() const { return expected_tfci_sum_; }

 private:
  struct Change {
    std::optional<std::int64_t> slot_count;
    Sending sending;
  };

  void begin_frame(std::int64_t frame);
  void demodulate(const Rake& rake, const FramePosition& position);
  [[nodiscard]] Complex symbol(int index, const std::array<Complex, max_antennas>& weights) const;

  PlainChannelLayout layout_;
  CodeChannel channel_;
  std::int64_t offset_ = 0;
  std::int64_t first_frame_ = 0;
  std::array<std::optional<std::int64_t>, CodeChannel::usual_depth_steps> read_steps_;
  std::array<Change, 8> changes_;
  Sending sending_;
  std::optional<std::int64_t> frame_;
  std::array<std::vector<Complex>, max_antennas> outputs_;
  std::vector<SoftBit> data_;
  std::vector<SoftBit> tfci_;
  float expected_tfci_sum_ = 0;
};

}  // namespace utra
