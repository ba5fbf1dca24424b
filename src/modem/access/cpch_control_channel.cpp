#include "modem/access/cpch_control_channel.hpp"

namespace utra {
namespace {

float correlate_pair(const ReceivedPair& received, std::span<const Bit> bits) {
  return (received.symbols[0] * std::conj(qpsk(bits, 0)) + received.symbols[1] * std::conj(qpsk(bits, 1))).real();
}

}  // namespace

CpchControlTransmitter::CpchControlTransmitter(int code, double po2_db)
    : code_({512, code}), tpc_gain_(static_cast<float>(amplitude_from_db(po2_db))) {}

void CpchControlTransmitter::set_fields(Bit tpc, CpchCommand command) {
  tpc_ = tpc;
  command_bits_ = cpch_command_bits(command);
}

void CpchControlTransmitter::add_step(CodeSum& sum, const FramePosition& position) const {
  const int symbol = code_.first_symbol(position.step_in_slot);
  if (symbol == 0) {
    const float share = sum.antennas() == 2 ? sqrt_half : 1;
    const Complex tpc = share * tpc_gain_ * amplitude_ * qpsk(std::array{tpc_, tpc_}, 0);
    for (int antenna = 0; antenna < sum.antennas(); ++antenna) {
      sum.add(antenna, {&tpc, 1}, code_, position.step_in_slot);
    }
    return;
  }
  const std::span<const Bit> bits =
      symbol < cpch_first_pilot_symbol ? command_bits_ : downlink_pilots(cpch_pilot_bits, position.slot);
  const SymbolPair block{amplitude_ * qpsk(bits, 0), amplitude_ * qpsk(bits, 1)};
  add_block_step(sum, block, (symbol - 1) % 2, code_, position.step_in_slot);
}

std::optional<Bit> CpchControlReceiver::read_tpc(const Rake& rake) const {
  const std::int64_t first_step = rake.step() - 1 - tpc_last_step;
  if (!rake.intact(first_step, rake.step())) {
    return std::nullopt;
  }
  const ChannelSnapshot channel = rake.latest_channel();
  Complex sum;
  for (int source = 0; source < antennas_; ++source) {
    for (std::int64_t step = first_step; step < rake.step(); ++step) {
      channel_.combine({&sum, 1}, step, channel, source);
    }
  }
  return hard_decision(along_zeros(sum));
}

CpchControlSlot CpchControlReceiver::read_slot(const Rake& rake, int slot) const {
  constexpr int field_steps = 4;
  const ReceivedPair command = read_block(channel_, rake, rake.step() - 2 * field_steps, antennas_);
  const ReceivedPair pilots = read_block(channel_, rake, rake.step() - field_steps, antennas_);
  if (std::min(pilots.gain, command.gain) < 1e-12F) {
    return {};
  }
  const auto pilot_bits = downlink_pilots(cpch_pilot_bits, slot);
  CpchControlSlot result{.pilots = correlate_pair(pilots, pilot_bits),
                         .start_of_message = correlate_pair(command, cpch_command_bits(CpchCommand::start_of_message)),
                         .emergency_stop = correlate_pair(command, cpch_command_bits(CpchCommand::emergency_stop)),
                         .gain = pilots.gain};
  result.sir = (result.pilots * result.pilots / result.gain - 1) / 4;
  for (int bit = 0; bit < cpch_pilot_bits; ++bit) {
    const Complex symbol = pilots.symbols[bit / 2];
    result.pilot_errors += hard_decision(bit % 2 == 0 ? symbol.real() : symbol.imag()) != pilot_bits[bit] ? 1 : 0;
  }
  return result;
}

}  // namespace utra
