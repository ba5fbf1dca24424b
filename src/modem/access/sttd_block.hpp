#pragma once

#include "modem/downlink/code_sum.hpp"
#include "modem/rake/code_channel.hpp"

// Pairs of symbols at SF 256 or 512, which a cell with two antennas sends in STTD (TS 25.211 5.3.1.1.1).
namespace utra {

using SymbolPair = std::array<Complex, 2>;

/// Adds a step of symbol 0 or 1 of a pair. Two antennas share its power.
inline void add_block_step(CodeSum& sum, const SymbolPair& block, int index, const StepCode& code,
                           int step_in_slot = 0) {
  if (sum.antennas() == 1) {
    sum.add(0, {&block[index], 1}, code, step_in_slot);
    return;
  }
  const Complex first = sqrt_half * block[index];
  const Complex second = sqrt_half * sttd_encode(index == 0, block[1 - index]);
  sum.add(0, {&first, 1}, code, step_in_slot);
  sum.add(1, {&second, 1}, code, step_in_slot);
}

/// A symbol s, in units of the CPICH's amplitude, comes as s * gain with complex noise of variance `gain`.
struct ReceivedPair {
  SymbolPair symbols{};
  float gain = 0;
};

/// The pair that starts at the rake's `first_step` and has arrived. It is all zero if samples were lost.
inline ReceivedPair read_block(const CodeChannel& code, const Rake& rake, std::int64_t first_step, int antennas) {
  const int steps = code.code().spreading_factor() / chips_per_step;
  if (!rake.intact(first_step, first_step + 2 * steps)) {
    return {};
  }
  const ChannelSnapshot channel = rake.channel_around(first_step + steps);
  std::array<SymbolPair, max_antennas> outputs{};
  for (int source = 0; source < antennas; ++source) {
    for (int step = 0; step < 2 * steps; ++step) {
      code.combine({&outputs[source][step / steps], 1}, first_step + step, channel, source);
    }
  }
  const ChannelSnapshot::Gram gram = channel.gram();
  return {{sttd_decode(true, outputs[0][0], outputs[1][1]), sttd_decode(false, outputs[0][1], outputs[1][0])},
          static_cast<float>(steps) * (gram.g11 + (antennas == 2 ? gram.g22 : 0))};
}

/// The part of a symbol that lies along the QPSK symbol of two zeros.
inline float along_zeros(Complex symbol) {
  return sqrt_half * (symbol.real() + symbol.imag());
}

}  // namespace utra
