// Magnitudes are handled as bit patterns. These sort as the values do and are nearly their logarithms, and
// the compiler vectorises integer comparisons where it must leave those of floats alone.
// Highway only has it compiled for each instruction set. No product meets a sum, so all round alike.
#include "coding/soft_quantiser.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/soft_quantiser_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utra::HWY_NAMESPACE {
namespace {

constexpr std::int32_t magnitude_of(float value) {
  return std::bit_cast<std::int32_t>(value) & std::numeric_limits<std::int32_t>::max();
}

constexpr std::int32_t least_normal = magnitude_of(std::numeric_limits<float>::min());
constexpr std::int32_t infinite = magnitude_of(std::numeric_limits<float>::infinity());
constexpr std::int32_t octave = magnitude_of(2) - magnitude_of(1);

/// Values clip at this multiple of the typical magnitude, which leaves the rest of the range to those in a fade.
constexpr float headroom = 8;

/// The geometric mean of the finite magnitudes from `least` up. Unlike the arithmetic one, it sits midway between the
/// peaks and the fades, and a few wild values hardly move it.
std::int32_t typical_magnitude(std::span<const SoftBit> soft, std::int32_t least) {
  constexpr int dropped_bits = 16;  // So that the sum fits.
  std::int32_t sum = 0;
  std::int32_t count = 0;
  for (const SoftBit value : soft) {
    const std::int32_t magnitude = magnitude_of(value);
    const std::int32_t counted = static_cast<int>(magnitude >= least) & static_cast<int>(magnitude < infinite);
    sum += (magnitude >> dropped_bits) & -counted;
    count += counted;
  }
  return count == 0 ? magnitude_of(1) : (sum / count) << dropped_bits;
}

}  // namespace

int quantise_soft_bits(std::span<std::int16_t> out, std::span<const SoftBit> soft, int limit) {
  // The second pass leaves out values that are zero in all but name, which would drive the others into clipping.
  const std::int32_t negligible = std::max(typical_magnitude(soft, least_normal) - 4 * octave, least_normal);
  const auto typical = std::bit_cast<float>(typical_magnitude(soft, negligible));
  const std::int32_t clip = magnitude_of(std::min(typical * headroom, std::numeric_limits<float>::max()));
  const float to_unit = 1 / std::bit_cast<float>(clip);

  int known = 0;
  for (std::size_t n = 0; n < soft.size(); ++n) {
    const std::int32_t magnitude = magnitude_of(soft[n]);
    const std::int32_t says = static_cast<int>(magnitude >= least_normal) & static_cast<int>(magnitude <= infinite);
    const auto halves =
        static_cast<std::int32_t>(std::bit_cast<float>(std::min(magnitude & -says, clip)) * to_unit * (2 * limit));
    const std::int32_t negative = std::bit_cast<std::int32_t>(soft[n]) >> 31;
    out[n] = static_cast<std::int16_t>((((halves + 1) >> 1) ^ negative) - negative);
    known += says;
  }
  return known;
}

}  // namespace utra::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra {

HWY_EXPORT(quantise_soft_bits);

int quantise_soft_bits(std::span<std::int16_t> out, std::span<const SoftBit> soft, int limit) {
  return HWY_DYNAMIC_DISPATCH(quantise_soft_bits)(out, soft, limit);
}

}  // namespace utra
#endif
