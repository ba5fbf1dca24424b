#include "modem/downlink/plain_channel_demodulator.hpp"

#include "modem/qam.hpp"

namespace utra {

PlainChannelDemodulator::PlainChannelDemodulator(const PlainChannelLayout& layout, float amplitude)
    : layout_(layout),
      channel_(layout.code, max_antennas),
      sending_{amplitude},
      data_(layout.format.frame_data_bits()),
      tfci_(layout.format.tfci_bits * slots_per_frame) {
  outputs_.fill(std::vector<Complex>(layout.format.slot_bits() / 2));
}

void PlainChannelDemodulator::start(const Rake& rake, std::int64_t offset) {
  offset_ = offset;
  first_frame_ = floor_div(rake.step() + offset + steps_per_frame - 1, steps_per_frame);
  read_steps_.fill({});
  changes_.fill({});
  frame_.reset();
}

void PlainChannelDemodulator::set_sending(std::int64_t slot_count, const Sending& sending) {
  changes_[floor_mod(slot_count, std::ssize(changes_))] = {slot_count, sending};
}

void PlainChannelDemodulator::despread(const Rake& rake) {
  if (position(rake).frame >= first_frame_) {
    channel_.despread(rake);
    read_steps_[floor_mod(rake.step(), CodeChannel::usual_depth_steps)] = rake.step();
  }
}

std::optional<SoftFrame> PlainChannelDemodulator::advance(const Rake& rake) {
  const FramePosition now = settled(rake);
  if (const Change& change = changes_[floor_mod(now.slot_count, std::ssize(changes_))];
      change.slot_count == now.slot_count) {
    sending_ = change.sending;
  }
  if (read_steps_[floor_mod(rake.settled_step(), CodeChannel::usual_depth_steps)] == rake.settled_step()) {
    if (frame_ != now.frame) {
      begin_frame(now.frame);
    }
    demodulate(rake, now);
  }
  if (frame_ == now.frame && now.step_in_frame == steps_per_frame - 1) {
    return SoftFrame{now.frame, data_, tfci_};
  }
  return std::nullopt;
}

void PlainChannelDemodulator::begin_frame(std::int64_t frame) {
  frame_ = frame;
  std::fill(data_.begin(), data_.end(), 0.0F);
  std::fill(tfci_.begin(), tfci_.end(), 0.0F);
  expected_tfci_sum_ = 0;
}

Complex PlainChannelDemodulator::symbol(int index, const std::array<Complex, max_antennas>& weights) const {
  if (layout_.sttd()) {
    return sqrt_half * sttd_decode(index % 2 == 0, outputs_[0][index], outputs_[1][index ^ 1]);
  }
  return weights[0].real() * outputs_[0][index] + std::conj(weights[1]) * outputs_[1][index];
}

void PlainChannelDemodulator::demodulate(const Rake& rake, const FramePosition& position) {
  const ChannelSnapshot& channel = rake.settled_channel();
  const int count = channel_.code().symbols_per_step();
  const int first = channel_.code().first_symbol(position.step_in_slot);
  for (int antenna = 0; antenna < layout_.antennas(); ++antenna) {
    const auto symbols = std::span(outputs_[antenna]).subspan(first, count);
    std::fill(symbols.begin(), symbols.end(), Complex());
    channel_.combine(symbols, rake.settled_step(), channel, antenna);
  }

  const auto weights = layout_.weights(sending_.w1, sending_.w2);
  const ChannelSnapshot::Gram gram = channel.gram();
  const float beam = layout_.sttd() ? 0 : 2 * (weights[0] * weights[1] * gram.g12).real();
  const float symbol_snr =
      (std::norm(weights[0]) * gram.g11 + std::norm(weights[1]) * gram.g22 + beam) / static_cast<float>(count);
  // An STTD block at SF 256 takes two steps, and is decoded with the second.
  const int block = layout_.sttd() ? 2 : 1;
  const int end = std::min((first + count) / block * block, layout_.first_pilot());
  for (int index = first / block * block; index < end; ++index) {
    const float amplitude = sending_.amplitude * layout_.amplitude(index);
    const bool is_tfci = index < layout_.first_data();
    const Modulation modulation = is_tfci ? Modulation::qpsk : layout_.format.modulation;
    SoftBit* const out = is_tfci ? &tfci_[position.slot * layout_.format.tfci_bits + 2 * index]
                                 : &data_[position.slot * layout_.format.data_bits() +
                                          bits_per_symbol(modulation) * (index - layout_.first_data())];
    demap_qam(out, std::array{symbol(index, weights)}, modulation, amplitude, symbol_snr);
    expected_tfci_sum_ += is_tfci ? 4 * amplitude * amplitude * symbol_snr : 0;
  }
}

}  // namespace utra
