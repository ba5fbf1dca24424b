#include "modem/downlink/common_transmitters.hpp"

#include "modem/downlink/pccpch_layout.hpp"
#include "utra/codes/scrambling.hpp"
#include "utra/codes/synchronisation.hpp"

namespace utra {
namespace {

void add_pair(CodeSum& sum, double power_mw, const std::array<Complex, max_antennas>& symbols, const StepCode& code,
              int scrambling_shift = 0) {
  const auto amplitude = static_cast<float>(std::sqrt(power_mw / sum.antennas()));
  for (int antenna = 0; antenna < sum.antennas(); ++antenna) {
    const Complex symbol = amplitude * symbols[antenna];
    sum.add(antenna, {&symbol, 1}, code, 0, scrambling_shift);
  }
}

}  // namespace

void CpichTransmitter::add_step(CodeSum& sum, const FramePosition& position) const {
  const auto [first, second] = cpich_symbols(position.step_in_frame);
  add_pair(sum, power_mw_, {phase_ * first, phase_ * second}, code_, secondary_scrambling_code_);
}

void PccpchTransmitter::add_step(CodeSum& sum, const FramePosition& position) const {
  if (position.step_in_slot == 0) {
    return;
  }
  const auto bits = std::span(bits_).subspan(position.frame % bch_tti_frames * bch_frame_bits, bch_frame_bits);
  const int index = pccpch_symbol(position);
  const Complex symbol = qpsk(bits, index);
  const Complex second = pccpch_symbol_is_paired(index) ? sttd_encode(index % 2 == 0, qpsk(bits, index ^ 1)) : symbol;
  add_pair(sum, power_mw_, {symbol, second}, code_);
}

void add_sch_step(DownlinkModulator& modulator, const FramePosition& position, int primary_code, double power_mw) {
  if (position.step_in_slot != 0) {
    return;
  }
  const bool diversity = modulator.antennas() == 2;
  const int antenna = diversity ? position.slot % 2 : 0;
  // The sign tells whether the P-CCPCH is in STTD.
  const float amplitude = static_cast<float>(std::sqrt(power_mw / 2)) * (diversity ? 1.0F : -1.0F);
  const int secondary = secondary_sync_code_number(primary_code / primary_codes_per_group, position.slot);
  modulator.add_unscrambled(antenna, amplitude, primary_sync_code().data());
  modulator.add_unscrambled(antenna, amplitude, secondary_sync_code(secondary).data());
}

}  // namespace utra
