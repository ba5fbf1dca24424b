#include "modem/downlink/plain_channel_transmitter.hpp"

#include "modem/qam.hpp"

namespace utra {

PlainChannelTransmitter::PlainChannelTransmitter(const PlainChannelLayout& layout, double data_power_mw)
    : layout_(layout),
      code_(layout.code),
      frame_data_(layout.format.frame_data_bits(), dtx_bit),
      slot_bits_(layout.format.tfci_bits + layout.format.data_bits() + layout.format.pilot_bits),
      data_power_mw_(data_power_mw),
      weights_(layout.weights(sqrt_half, sqrt_half)) {}

void PlainChannelTransmitter::begin_slot(const FramePosition& position) {
  slot_count_ = position.slot_count;
  slot_amplitude_ = static_cast<float>(std::sqrt(data_power_mw_));
  slot_weights_ = weights_;
  if (slot_amplitude_ > 0) {
    map_plain_slot(slot_bits_, layout_.format, position.slot, tfci_word_, frame_data_);
  }
}

Complex PlainChannelTransmitter::antenna1_symbol(int symbol) const {
  if (const PlainSlotFormat& format = layout_.format;
      format.modulation != Modulation::qpsk && symbol >= layout_.first_data()) {
    Complex point;
    map_qam({&point, 1},
            &slot_bits_[format.tfci_bits + (symbol - layout_.first_data()) * bits_per_symbol(format.modulation)],
            format.modulation);
    return point;
  }
  return layout_.amplitude(symbol) * qpsk(slot_bits_, symbol);
}

// Blocks count from the slot start, and the pilots have their own pattern (TS 25.211 5.3.3.4.1; recalled).
Complex PlainChannelTransmitter::sttd_symbol(int symbol, int slot) const {
  if (symbol >= layout_.first_pilot()) {
    const auto pilots = downlink_pilots_antenna2(layout_.format.pilot_bits, slot);
    return layout_.pilot_amplitude * qpsk(pilots, symbol - layout_.first_pilot());
  }
  return sttd_encode(symbol % 2 == 0, antenna1_symbol(symbol ^ 1));
}

void PlainChannelTransmitter::add_step(CodeSum& sum, const FramePosition& position) {
  if (slot_count_ != position.slot_count) {
    begin_slot(position);
  }
  if (slot_amplitude_ == 0) {
    return;
  }
  const int first = code_.first_symbol(position.step_in_slot);
  const int count = code_.symbols_per_step();
  for (int antenna = 0; antenna < layout_.antennas(); ++antenna) {
    const Complex gain = slot_amplitude_ * slot_weights_[antenna];
    const bool encoded = antenna == 1 && layout_.sttd();
    for (int n = 0; n < count; ++n) {
      step_symbols_[n] = gain * (encoded ? sttd_symbol(first + n, position.slot) : antenna1_symbol(first + n));
    }
    sum.add(antenna, std::span(step_symbols_).first(count), code_);
  }
}

}  // namespace utra
