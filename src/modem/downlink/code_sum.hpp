#pragma once

#include <array>
#include <vector>

#include "modem/symbols.hpp"

namespace utra {

/// A step of downlink channels before spreading: for each antenna and scrambling code, the weight of each row of the
/// Hadamard matrix. A symbol's squared magnitude is its power in milliwatts.
/// No row has more than two channels, so the sum is the same to the last bit in whatever order they come.
class CodeSum {
 public:
  /// Channels can also be under the scrambling codes whose numbers are `scrambling_shifts` above the primary one's.
  explicit CodeSum(int antennas, std::span<const int> scrambling_shifts = {});

  [[nodiscard]] int antennas() const { return antennas_; }

  void clear();

  /// Adds a step's symbols on `code`. `step_in_slot` picks the half of an SF 512 code.
  void add(int antenna, std::span<const Complex> symbols, const StepCode& code, int step_in_slot = 0,
           int scrambling_shift = 0) {
    if (symbols.size() == 1) {
      const IqSpan out = rows(layer_of(scrambling_shift), antenna);
      out.set(code.hadamard_row(), out[code.hadamard_row()] + code.chips(step_in_slot)[0] * symbols[0]);
    } else if (symbols.size() == 2) {
      add_pair(antenna, symbols[0], symbols[1], code, scrambling_shift);
    } else {
      add_many(rows(layer_of(scrambling_shift), antenna), symbols, code);
    }
  }

  /// The same at SF 128.
  void add_pair(int antenna, Complex first, Complex second, const StepCode& code, int scrambling_shift = 0) {
    const IqSpan out = rows(layer_of(scrambling_shift), antenna);
    const int low = code.hadamard_row();
    const int high = low + chips_per_step / 2;
    out.set(low, out[low] + 0.5F * (first + second));
    out.set(high, out[high] + 0.5F * (first - second));
  }

  /// `other` has the same antennas and scrambling codes.
  void add(const CodeSum& other);

  [[nodiscard]] float power_mw() const;

  /// Layer 0 is under the primary code, and the others follow in the order of their shifts.
  [[nodiscard]] bool used(std::size_t layer) const { return layer == 0 || layers_[layer - 1].used; }
  [[nodiscard]] IqSpan rows(std::size_t layer, int antenna) {
    return rows_.subspan((layer * antennas_ + antenna) * chips_per_step, chips_per_step);
  }

 private:
  struct Layer {
    int shift;
    bool used = false;
  };

  std::size_t layer_of(int scrambling_shift) { return scrambling_shift == 0 ? 0 : use_layer(scrambling_shift); }
  std::size_t use_layer(int scrambling_shift);
  static void add_many(IqSpan rows, std::span<const Complex> symbols, const StepCode& code);

  int antennas_;
  IqBuffer rows_;
  std::vector<Layer> layers_;
};

}  // namespace utra
