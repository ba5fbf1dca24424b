#pragma once

#include <array>
#include <cmath>
#include <span>

#include "utra/coding/modulation.hpp"
#include "utra/core/bits.hpp"
#include "utra/core/samples.hpp"

// TS 25.213 5.1.1: the bits of a symbol are i1 q1 i2 q2 i3 q3. The constellations here have unit power.
namespace utra {

/// Half the distance between neighbouring points.
inline float qam_unit(Modulation modulation) {
  return 1 / std::sqrt(std::array{2.0F, 10.0F, 42.0F}[static_cast<int>(modulation)]);
}

inline void map_qam(std::span<Complex> symbols, const Bit* bits, Modulation modulation) {
  const float unit = qam_unit(modulation);
  const auto map_each = [&](auto level) {
    for (Complex& symbol : symbols) {
      symbol = {unit * static_cast<float>((1 - 2 * bits[0]) * level(bits)),
                unit * static_cast<float>((1 - 2 * bits[1]) * level(bits + 1))};
      bits += bits_per_symbol(modulation);
    }
  };
  modulation == Modulation::qpsk ? map_each([](const Bit*) { return 1; })
  : modulation == Modulation::qam16
      ? map_each([](const Bit* rail) { return 1 + 2 * rail[2]; })
      : map_each([](const Bit* rail) { return 4 + (2 * rail[2] - 1) * (1 + 2 * rail[4]); });
}

/// Soft bits from the nearest boundary. Each symbol was received as `snr` times `amplitude` times what was sent, with
/// noise of variance `snr`.
inline void demap_qam(SoftBit* out, std::span<const Complex> symbols, Modulation modulation, float amplitude,
                      float snr) {
  const float scale = 4 * amplitude * qam_unit(modulation);
  const float spacing = 2 * scale * snr * amplitude * qam_unit(modulation);
  const int width = bits_per_symbol(modulation);
  const float boundary = modulation == Modulation::qam16 ? spacing : 2 * spacing;
  for (const Complex symbol : symbols) {
    out[0] = scale * symbol.real();
    out[1] = scale * symbol.imag();
    for (int rail = 0; rail < 2 && width > 2; ++rail) {
      out[2 + rail] = boundary - std::abs(out[rail]);
    }
    for (int rail = 0; rail < 2 && width > 4; ++rail) {
      out[4 + rail] = spacing - std::abs(out[2 + rail]);
    }
    out += width;
  }
}

}  // namespace utra
