#pragma once

#include <array>
#include <optional>
#include <span>

#include "utra/core/bits.hpp"

// TS 25.212 4.9 and 4.10: the E-DPCCH and the E-AGCH. A 10 ms TTI sends each subframe's bits five times.
namespace utra {

inline constexpr int e_dpcch_bits = 30;
inline constexpr int e_agch_bits = 60;
inline constexpr int max_rsn = 3;

struct EdchControl {
  int e_tfci = 0;
  int rsn = 0;
  bool happy = false;

  bool operator==(const EdchControl&) const = default;
};

std::array<Bit, e_dpcch_bits> encode_e_dpcch(const EdchControl& control);

struct DecodedEdchControl {
  EdchControl control;
  float correlation = 0;  ///< Of the soft bits with the word's levels.
};

DecodedEdchControl decode_e_dpcch(std::span<const SoftBit, e_dpcch_bits> soft);

struct AbsoluteGrant {
  int index = 0;             ///< 0..31
  bool one_process = false;  ///< The scope.

  bool operator==(const AbsoluteGrant&) const = default;
};

std::array<Bit, e_agch_bits> encode_e_agch(const AbsoluteGrant& grant, int e_rnti);

/// None unless the CRC holds for this UE.
std::optional<AbsoluteGrant> decode_e_agch(std::span<const SoftBit, e_agch_bits> soft, int e_rnti);

}  // namespace utra
