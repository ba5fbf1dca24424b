#pragma once

#include "coding/hspa/hs_dsch.hpp"
#include "coding/hspa/hs_scch.hpp"
#include "utra/core/units.hpp"
#include "utra/framing/dpch.hpp"

namespace utra {

inline constexpr int hs_pdsch_spreading_factor = 16;
inline constexpr int hs_scch_spreading_factor = 128;
inline constexpr int hs_symbols_per_step = chips_per_step / hs_pdsch_spreading_factor;

/// How the HS-PDSCHs of one UE are sent in a subframe (TS 25.211 5.3.3.13, TS 25.214 7.1 and 9).
struct HsBurst {
  HsCodeSet codes;
  int streams = 1;
  std::array<Modulation, 2> modulations{};
  /// With a closed loop, the weights below apply.
  Diversity diversity = Diversity::none;
  /// For each slot. A second stream has the opposite w2.
  std::array<AntennaWeights, slots_per_subframe> weights{};

  [[nodiscard]] AntennaWeights weights_of(int stream, int step) const {
    const AntennaWeights& first = weights[step / steps_per_slot];
    return {first.w1, stream == 0 ? first.w2 : -first.w2};
  }

  /// Where the bits of a code's step lie among those of its stream.
  [[nodiscard]] int first_bit(int stream, int code, int step) const {
    return (code * hs_pdsch_symbols + step * hs_symbols_per_step) * bits_per_symbol(modulations[stream]);
  }
};

}  // namespace utra
