#include "modem/access/indicator_channel.hpp"

namespace utra {

IndicatorTransmitter::IndicatorTransmitter(int code, double power_dbm)
    : code_({256, code}),
      unit_symbol_(Complex(sqrt_half, sqrt_half) * static_cast<float>(amplitude_from_db(power_dbm))) {}

void IndicatorTransmitter::set(std::int64_t access_slot, int signature, Indicator indicator) {
  Slot& slot = slots_[floor_mod(access_slot, depth_access_slots)];
  if (slot.access_slot != access_slot) {
    slot = {access_slot};
  }
  for (int n = 0; n < signature_steps; ++n) {
    slot.levels[n] += static_cast<float>(indicator) * signature_chip(signature, n);
  }
}

void IndicatorTransmitter::add_step(CodeSum& sum, std::int64_t step) {
  const std::int64_t access_slot = floor_div(step, steps_per_access_slot);
  const Slot& slot = slots_[floor_mod(access_slot, depth_access_slots)];
  const int symbol = floor_mod(step, steps_per_access_slot);
  if (slot.access_slot != access_slot || symbol >= signature_steps) {
    return;
  }
  const int first = symbol - symbol % 2;
  const SymbolPair block{slot.levels[first] * unit_symbol_, slot.levels[first + 1] * unit_symbol_};
  add_block_step(sum, block, symbol % 2, code_);
}

IndicatorReceiver::IndicatorReceiver(int code, double level_db, int transmit_antennas)
    : channel_({256, code}, max_antennas),
      amplitude_(static_cast<float>(amplitude_from_db(level_db))),
      transmit_antennas_(transmit_antennas) {}

Indicator IndicatorReceiver::read(const Rake& rake, int signature) const {
  float sum = 0;
  float gain = 0;
  for (int n = 0; n < signature_steps; n += 2) {
    const ReceivedPair block = read_block(channel_, rake, rake.step() - signature_steps + n, transmit_antennas_);
    sum += signature_chip(signature, n) * along_zeros(block.symbols[0]) +
           signature_chip(signature, n + 1) * along_zeros(block.symbols[1]);
    gain += 2 * block.gain;
  }
  // Halfway to the expected level, but in a fade clear of the noise: a missed answer costs only one more preamble.
  constexpr float least_deviations = 2.5F;
  if (std::abs(sum) <= std::max(amplitude_ * gain / 2, least_deviations * std::sqrt(gain / 2))) {
    return Indicator::none;
  }
  return sum > 0 ? Indicator::positive : Indicator::negative;
}

}  // namespace utra
