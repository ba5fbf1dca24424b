#pragma once

#include <optional>

#include "modem/downlink/code_sum.hpp"
#include "modem/downlink/plain_channel_layout.hpp"
#include "utra/coding/tfci.hpp"
#include "utra/framing/timing.hpp"

namespace utra {

/// Sends an S-CCPCH, a PDSCH, a PICH or a MICH. All that is set takes effect at the next slot border.
class PlainChannelTransmitter {
 public:
  PlainChannelTransmitter(const PlainChannelLayout& layout, double data_power_mw);

  /// Room for the data bits of the next frame, DTX at first. Fill it and set the TFCI before the frame's first step.
  [[nodiscard]] std::span<Bit> frame_data() { return frame_data_; }
  void set_tfci(int tfci) { tfci_word_ = encode_tfci(tfci); }

  /// Of both antennas together. At zero the channel is off, with its TFCI and pilots.
  void set_power(double data_power_mw) { data_power_mw_ = data_power_mw; }

  /// Only closed loop uses them. Their squared magnitudes add up to 1.
  void set_weights(float w1, Complex w2) { weights_ = layout_.weights(w1, w2); }

  /// Adds the step at `position` of the channel's own frames.
  void add_step(CodeSum& sum, const FramePosition& position);

 private:
  void begin_slot(const FramePosition& position);
  [[nodiscard]] Complex antenna1_symbol(int symbol) const;
  [[nodiscard]] Complex sttd_symbol(int symbol, int slot) const;

  PlainChannelLayout layout_;
  StepCode code_;
  std::vector<Bit> frame_data_;
  std::vector<Bit> slot_bits_;
  std::array<Bit, tfci_word_bits> tfci_word_{};
  double data_power_mw_;
  std::array<Complex, max_antennas> weights_;
  std::optional<std::int64_t> slot_count_;
  float slot_amplitude_ = 0;
  std::array<Complex, max_antennas> slot_weights_;
  std::array<Complex, max_symbols_per_step> step_symbols_;
};

}  // namespace utra
