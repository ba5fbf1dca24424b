#pragma once

#include <array>
#include <vector>

#include "modem/downlink/chip_equaliser.hpp"
#include "modem/downlink/dpch_layout.hpp"
#include "modem/rake/code_channel.hpp"

namespace utra {

/// The rake's output for the symbols of one DPCH slot, kept apart for the two transmit antennas.
class DpchCombiner {
 public:
  explicit DpchCombiner(int max_symbols)
      : outputs_{std::vector<Complex>(max_symbols), std::vector<Complex>(max_symbols)} {}

  /// Combines the rake's `step`, which is `step_in_slot` of the DPCH. The halves of an SF 512 symbol come in order.
  void add_step(const DpchLayout& layout, const CodeChannel& source, std::int64_t step, int step_in_slot,
                const ChannelSnapshot& channel) {
    for (int antenna = 0; antenna < layout.antennas(); ++antenna) {
      source.combine(sums_of_step(layout, step_in_slot, antenna), step, channel, antenna);
    }
  }

  /// The same for the equaliser's step.
  void add_step(const DpchLayout& layout, const ChipEqualiser& source, int step_in_slot) {
    for (int antenna = 0; antenna < layout.antennas(); ++antenna) {
      const std::span<Complex> sums = sums_of_step(layout, step_in_slot, antenna);
      const Complex first_half = sums[0];
      kernels::despread(sums, source.chips(antenna), layout.code.chips(step_in_slot));
      sums[0] += first_half;
    }
  }

  [[nodiscard]] Complex output(int antenna, int symbol) const { return outputs_[antenna][symbol]; }

  /// A symbol from both antennas, matched to how they sent it.
  [[nodiscard]] Complex symbol(int index, const AntennaWeights& weights) const {
    const Complex first = output(0, index);
    if (layout_->diversity == Diversity::none) {
      return first;
    }
    if (is_closed_loop(layout_->diversity)) {
      return weights.w1 * first + std::conj(weights.w2) * output(1, index);
    }
    const std::optional<int> partner = layout_->sttd_partner(index);
    return sqrt_half * (partner ? sttd_decode(index < *partner, first, output(1, *partner)) : first + output(1, index));
  }

  /// The SNR in 256 chips that symbol() has when the DPCH is as strong as one antenna's CPICH.
  [[nodiscard]] float snr(const AntennaGram& gram, const AntennaWeights& weights) const {
    return is_closed_loop(layout_->diversity) ? gram.power(weights) : snr_without_beam(gram);
  }
  [[nodiscard]] float snr_without_beam(const AntennaGram& gram) const {
    return layout_->diversity == Diversity::none ? gram.g11 : (gram.g11 + gram.g22) / 2;
  }

 private:
  /// The step's symbols: zero, but for the first half of an SF 512 symbol.
  std::span<Complex> sums_of_step(const DpchLayout& layout, int step_in_slot, int antenna) {
    layout_ = &layout;
    const int first = layout.code.first_symbol(step_in_slot);
    const auto symbols = std::span(outputs_[antenna]).subspan(first, layout.code.symbols_per_step());
    if (layout.code.first_step(first) == step_in_slot) {
      std::fill(symbols.begin(), symbols.end(), Complex());
    }
    return symbols;
  }

  const DpchLayout* layout_ = nullptr;
  std::array<std::vector<Complex>, max_antennas> outputs_;
};

}  // namespace utra
