#pragma once

#include "station/common_channel_setup.hpp"
#include "station/hspa/hs_setup.hpp"

namespace utra {

/// What both ends derive for the HS-DSCH of a UE that has no dedicated channel (TS 25.214 6A.1.1A, 6A.1.1B, 6A.1.3.2
/// and 6A.1.3.3). It is QPSK in one HARQ process, and is repeated without being asked for.
class IdleHsSetup {
 public:
  /// An HS-SCCH that follows a page is in one of so many subframes.
  static constexpr int paged_subframes = 5;

  /// The link must have such a configuration. The cell must outlive it. Throws InputError if that cannot work.
  IdleHsSetup(const LinkConfig& link, const CellConfig& cell);
  IdleHsSetup(const IdleHsSetup&) = delete;
  IdleHsSetup& operator=(const IdleHsSetup&) = delete;

  [[nodiscard]] const HsIdleConfig& config() const { return config_; }
  [[nodiscard]] const HsSetup& channel() const { return channel_; }
  [[nodiscard]] bool paged() const { return config_.state != HsIdleState::cell_fach; }
  [[nodiscard]] bool has_control() const { return config_.state != HsIdleState::ura_pch; }
  [[nodiscard]] Diversity diversity() const {
    return channel_.cell.transmit_antennas == 2 ? Diversity::sttd : Diversity::none;
  }

  /// The first that starts 7680 chips or more after a frame of the PICH (TS 25.211 7.2A; recalled).
  [[nodiscard]] std::int64_t subframe_after(std::int64_t pich_frame) const {
    return ceil_divide(
        (pich_frame + 1) * steps_per_frame + indicator_timing(channel_.cell).offset_steps + indicator_gap_steps,
        steps_per_subframe);
  }

 private:
  HsIdleConfig config_;
  LinkConfig link_;
  HsSetup channel_;
};

/// X_rv of each transmission of a paged block.
inline constexpr std::array paging_versions{0, 2, 5, 6, 1};

}  // namespace utra
