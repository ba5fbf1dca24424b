#pragma once

#include <span>

#include "utra/core/bits.hpp"

// The fields of the HSPA control channels, most significant bit first.
namespace utra {

inline constexpr int identity_bits = 16;

/// Writes a field at the start of `bits`, and moves their start past it.
constexpr void put_field(std::span<Bit>& bits, int width, int value) {
  for (int n = 0; n < width; ++n) {
    bits[n] = value >> (width - 1 - n) & 1;
  }
  bits = bits.subspan(width);
}

constexpr int take_field(std::span<const Bit>& bits, int width) {
  int value = 0;
  for (const Bit bit : bits.first(width)) {
    value = 2 * value + bit;
  }
  bits = bits.subspan(width);
  return value;
}

/// Adds an H-RNTI or E-RNTI to the last 16 bits, those of a CRC.
constexpr void mask_with_identity(std::span<Bit> bits, int identity) {
  for (int n = 0; n < identity_bits; ++n) {
    bits[bits.size() - 1 - n] ^= identity >> n & 1;
  }
}

}  // namespace utra
