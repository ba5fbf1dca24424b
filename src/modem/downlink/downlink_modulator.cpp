#include "modem/downlink/downlink_modulator.hpp"

#include "dsp/kernels.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {

DownlinkModulator::DownlinkModulator(int primary_code, int antennas, std::span<const int> scrambling_shifts)
    : antennas_(antennas) {
  scrambling_codes_.emplace_back(downlink_scrambling_code(primary_code_number(primary_code)));
  for (const int shift : scrambling_shifts) {
    scrambling_codes_.emplace_back(downlink_scrambling_code(primary_code_number(primary_code) + shift));
  }
}

void DownlinkModulator::spread(CodeSum& sum, int step_in_frame) {
  has_chips_ = true;
  for (std::size_t layer = 0; layer < scrambling_codes_.size(); ++layer) {
    for (int antenna = 0; sum.used(layer) && antenna < antennas(); ++antenna) {
      const IqSpan rows = sum.rows(layer, antenna);
      const IqSpan chips = antennas_[antenna].chips();
      kernels::hadamard({rows.i, rows.size});
      kernels::hadamard({rows.q, rows.size});
      kernels::scramble(layer == 0 ? chips : rows, rows, scrambling_codes_[layer].signs(step_in_frame));
      if (layer > 0) {
        kernels::add_path(chips, rows, std::array{1.0F}, 1, {});
      }
    }
  }
}

void DownlinkModulator::add_unscrambled(int antenna, float amplitude, const float* chips) {
  // Scrambled chips have twice their symbols' power, which the pulse shaper halves.
  const Complex symbol(amplitude, amplitude);
  kernels::add_spread(antennas_[antenna].chips(), {&symbol, 1}, chips);
}

void DownlinkModulator::end_step(std::span<const IqSpan> out) {
  for (std::size_t n = 0; n < antennas_.size(); ++n) {
    PulseShaper& shaper = antennas_[n];
    if (has_chips_) {
      shaper.add_chips(static_cast<double>(shaper.time() + PulseShaper::delay_samples));
    }
    shaper.take(out.empty() ? IqSpan() : out[n]);
  }
  has_chips_ = false;
}

}  // namespace utra
