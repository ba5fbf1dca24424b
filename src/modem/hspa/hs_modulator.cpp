#include "modem/hspa/hs_modulator.hpp"

#include "modem/hspa/open_loop_symbols.hpp"
#include "modem/qam.hpp"

namespace utra {

HsModulator::HsModulator(std::span<const int> control_codes) {
  for (const int index : control_codes) {
    control_codes_.emplace_back(OvsfCode{hs_scch_spreading_factor, index});
  }
  for (int index = 0; index < hs_pdsch_spreading_factor; ++index) {
    data_codes_.emplace_back(OvsfCode{hs_pdsch_spreading_factor, index});
  }
}

void HsModulator::add_control_step(CodeSum& sum, int index, std::span<const Bit, hs_scch_bits> bits, int step,
                                   double power_dbm, bool sttd) const {
  add_open_loop_step(sum, control_codes_[index], std::array{qpsk(bits, 2 * step), qpsk(bits, 2 * step + 1)}, 0,
                     antenna_amplitude(power_dbm, sttd), sttd);
}

void HsModulator::add_data_step(CodeSum& sum, const HsBurst& burst, std::span<const std::vector<Bit>> streams, int step,
                                double code_power_mw) const {
  using Symbols = std::array<Complex, hs_symbols_per_step>;
  const bool sttd = burst.diversity == Diversity::sttd;
  const auto amplitude = static_cast<float>(std::sqrt(code_power_mw / (sttd ? 2 : burst.streams)));
  const AntennaWeights weights = burst.weights_of(0, step);
  for (int n = 0; n < burst.codes.count; ++n) {
    const StepCode& code = data_codes_[burst.codes.first + n];
    std::array<Symbols, 2> symbols{};
    for (int stream = 0; stream < burst.streams; ++stream) {
      map_qam(symbols[stream], &streams[stream][burst.first_bit(stream, n, step)], burst.modulations[stream]);
    }
    if (!is_closed_loop(burst.diversity)) {
      add_open_loop_step(sum, code, symbols[0], 0, amplitude, sttd);
      continue;
    }
    std::array<Symbols, max_antennas> antennas;
    for (int symbol = 0; symbol < hs_symbols_per_step; ++symbol) {
      antennas[0][symbol] = amplitude * weights.w1 * (symbols[0][symbol] + symbols[1][symbol]);
      antennas[1][symbol] = amplitude * weights.w2 * (symbols[0][symbol] - symbols[1][symbol]);
    }
    sum.add(0, antennas[0], code);
    sum.add(1, antennas[1], code);
  }
}

}  // namespace utra
