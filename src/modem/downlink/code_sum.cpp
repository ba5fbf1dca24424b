#include "modem/downlink/code_sum.hpp"

#include <functional>

#include "dsp/kernels.hpp"

namespace utra {

CodeSum::CodeSum(int antennas, std::span<const int> scrambling_shifts)
    : antennas_(antennas), rows_((1 + scrambling_shifts.size()) * antennas * chips_per_step) {
  for (const int shift : scrambling_shifts) {
    layers_.push_back({shift});
  }
}

void CodeSum::clear() {
  fill_zero(rows_.span());
  for (Layer& layer : layers_) {
    layer.used = false;
  }
}

std::size_t CodeSum::use_layer(int scrambling_shift) {
  const auto found = std::ranges::find(layers_, scrambling_shift, &Layer::shift);
  if (found == layers_.end()) {
    return 0;
  }
  found->used = true;
  return 1 + (found - layers_.begin());
}

// The symbols of a step on one code are a sum of the Hadamard rows that descend from that code.
void CodeSum::add_many(IqSpan rows, std::span<const Complex> symbols, const StepCode& code) {
  const int count = static_cast<int>(symbols.size());
  std::array<Complex, max_symbols_per_step> weights;
  std::ranges::copy(symbols, weights.begin());
  for (int stride = 1; stride < count; stride *= 2) {
    for (int n = 0; n < count; n = (n + 1 + stride) & ~stride) {
      const Complex second = weights[n + stride];
      weights[n + stride] = weights[n] - second;
      weights[n] += second;
    }
  }
  const float scale = 1 / static_cast<float>(count);
  for (int n = 0; n < count; ++n) {
    const int row = code.hadamard_row() + n * code.spreading_factor();
    rows.set(row, rows[row] + scale * weights[n]);
  }
}

void CodeSum::add(const CodeSum& other) {
  const IqSpan own = rows_.span();
  std::transform(own.i, own.i + own.size, other.rows_.span().i, own.i, std::plus());
  std::transform(own.q, own.q + own.size, other.rows_.span().q, own.q, std::plus());
  for (std::size_t n = 0; n < layers_.size(); ++n) {
    layers_[n].used |= other.layers_[n].used;
  }
}

float CodeSum::power_mw() const {
  return kernels::energy(rows_.span());
}

}  // namespace utra
