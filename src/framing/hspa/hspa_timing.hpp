#pragma once

#include "utra/core/units.hpp"

// TS 25.211 7.7 to 7.12, and TS 25.214 6B.3 and 6C.3. A cell's subframes and steps are running counts along its frames.
// `offset` is the cell's step count less the link's, which is tau_DPCH in steps. Uplink steps are on the link's count.
namespace utra {

/// The HS-PDSCH, the E-AGCH and a non-serving E-RGCH start this long after the HS-SCCH and the P-CCPCH.
inline constexpr int hspa_lag_steps = 2 * steps_per_slot;

constexpr std::int64_t ceil_divide(std::int64_t value, int divisor) {
  return -floor_div(-value, divisor);
}

/// The HS-DPCCH, whose subframes have the numbers of the HS-PDSCH's that they answer.
struct HsDpcchTiming {
  std::int64_t offset = 0;

  [[nodiscard]] constexpr std::int64_t first_step(std::int64_t subframe) const {
    return subframe * steps_per_subframe + hspa_lag_steps - offset + 101;
  }
  [[nodiscard]] constexpr std::int64_t first_cqi_step(std::int64_t subframe) const {
    return first_step(subframe) + steps_per_slot;
  }
  [[nodiscard]] constexpr std::int64_t subframe_at(std::int64_t step) const {
    return floor_div(step - first_step(0), steps_per_subframe);
  }

  /// 5 CFN + ceil(256 m / 7680) of 6A.1.2.1.
  [[nodiscard]] constexpr int report_number(std::int64_t subframe) const {
    const std::int64_t frame = floor_div(subframe * steps_per_subframe + hspa_lag_steps - offset, steps_per_frame);
    return subframes_per_frame * floor_mod(frame, cfn_period) +
           static_cast<int>(ceil_divide(first_step(subframe) - frame * steps_per_frame, steps_per_subframe));
  }

  /// 5 CFN_DRX + S_DRX of 6C.3, for an HS-SCCH subframe and for one of the HS-DPCCH.
  [[nodiscard]] constexpr int drx_number(std::int64_t subframe) const {
    return floor_mod(floor_div(subframe * steps_per_subframe - offset + 11, steps_per_subframe),
                     cfn_period * subframes_per_frame);
  }
  [[nodiscard]] constexpr int dtx_number(std::int64_t subframe) const { return drx_number(subframe + 4); }
};

/// The downlink control of one cell for an E-DCH, whose TTIs are counted along the link's frames.
struct EdchTiming {
  std::int64_t offset = 0;
  int tti_subframes = 1;

  [[nodiscard]] constexpr int tti_steps() const { return tti_subframes * steps_per_subframe; }
  [[nodiscard]] constexpr int processes() const { return tti_subframes == 1 ? 8 : 4; }
  /// How long an E-HICH or a serving E-RGCH lasts.
  [[nodiscard]] constexpr int indicator_steps() const { return tti_subframes == 1 ? tti_steps() : 12 * steps_per_slot; }

  /// The cell's step at which the E-HICH for a TTI starts, and with it the serving E-RGCH for that process's next.
  [[nodiscard]] constexpr std::int64_t first_indicator_step(std::int64_t tti) const {
    return hspa_lag_steps +
           steps_per_subframe * floor_div(offset + (tti_subframes == 1 ? 50 : -70), steps_per_subframe) +
           (tti + 3) * tti_steps();
  }

  /// The first TTI that the E-AGCH's subframe or frame of that number acts on.
  [[nodiscard]] constexpr std::int64_t tti_after_grant(std::int64_t number) const {
    return number + (tti_subframes == 1 ? 0 : 1) + ceil_divide(100 - offset, tti_steps());
  }

  /// The same for a frame of a non-serving E-RGCH.
  [[nodiscard]] constexpr std::int64_t tti_after_overload(std::int64_t frame) const {
    return (frame + 1) * subframes_per_frame / tti_subframes + ceil_divide(160 - offset, tti_steps());
  }
};

}  // namespace utra
