#include "modem/uplink/uplink_transmitter.hpp"

#include "dsp/kernels.hpp"
#include "utra/framing/field_mapping.hpp"

namespace utra {

UplinkTransmitter::UplinkTransmitter(const IqBuffer& scrambling_code, int max_frame_bits)
    : scrambling_code_(scrambling_code), frame_data_(max_frame_bits) {}

void UplinkTransmitter::begin_frame(const UplinkFrame& frame, int tfci, int data_bits, int dpdchs, double beta_ratio) {
  frame_ = frame;
  const auto word = encode_tfci(tfci);
  for (int n = 0; n < slots_per_frame * frame.format.tfci_bits; ++n) {
    tfci_fields_[n] = word[uplink_tfci_bit(frame.format, frame.gap, n)];
  }
  dpdchs_ = dpdchs;
  dpdch_bits_ = dpdchs > 0 ? data_bits / dpdchs : 0;
  data_bits_per_step_ = dpdch_bits_ / (frame.gap.slots_sent() * steps_per_slot);
  beta_ratio_ = static_cast<float>(beta_ratio);
}

void UplinkTransmitter::add_data(const FramePosition& position) {
  const int idle_steps = position.slot < frame_.gap.first_slot ? 0 : frame_.gap.idle_slots * steps_per_slot;
  const float level = amplitude_ * beta_ratio_;
  const auto symbols = std::span(step_symbols_).first(data_bits_per_step_);
  for (int dpdch = 0; dpdch < dpdchs_; dpdch += 2) {
    const Bit* const bits =
        &frame_data_[dpdch * dpdch_bits_ + (position.step_in_frame - idle_steps) * data_bits_per_step_];
    for (int n = 0; n < data_bits_per_step_; ++n) {
      symbols[n] = level * bit_level(bits[n]);
    }
    for (int n = 0; dpdch + 1 < dpdchs_ && n < data_bits_per_step_; ++n) {
      symbols[n].imag(level * bit_level(bits[dpdch_bits_ + n]));
    }
    kernels::add_spread(chips_.span(), symbols, data_codes_[dpdch / 2].chips());
  }
}

IqSpan UplinkTransmitter::spread(const FramePosition& position) {
  fill_zero(chips_.span());
  control_.slot = position.slot;
  control_.tfci_word = tfci_fields_;
  const Bit control = uplink_control_bit(frame_.format, control_, position.step_in_slot);
  const Complex on_q(0, amplitude_ * bit_level(control));
  kernels::add_spread(chips_.span(), {&on_q, 1}, control_code_.chips());
  add_data(position);
  return chips_.span();
}

ConstIqSpan UplinkTransmitter::scramble(const FramePosition& position) {
  kernels::scramble(chips_.span(), chips_.span(), scrambling_code_.signs(position.step_in_frame));
  return chips_.span();
}

}  // namespace utra
