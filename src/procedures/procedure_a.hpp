#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "procedures/sync_monitor.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// When the UE starts its uplink: steps c) and d) of synchronisation procedure A (TS 25.214 4.3.2.3).
class ProcedureA {
 public:
  enum class Uplink { silent, preamble, data };

  ProcedureA(const SynchronisationConfig& config, int longest_tti_frames)
      : indications_needed_(config.n312),
        preamble_frames_(config.preamble_frames),
        longest_tti_frames_(longest_tti_frames),
        activation_frame_(config.activation_frame.value_or(0)),
        unverified_(config.post_verification) {}

  /// For a link that is exempt from post-verification, but starts at once.
  void assume_verified() {
    unverified_ = false;
    frames_verified_ = SyncMonitor::short_window_frames;
  }

  /// Takes the indication of each downlink frame, from the procedure's first.
  void end_downlink_frame(SyncIndication indication) {
    if (indication == SyncIndication::in_sync && !established()) {
      --indications_needed_;
    }
    // 5.1.2.2.1.1: the first indication that can be in-sync is the one on the first 40 ms.
    if (unverified_ && ++frames_verified_ == SyncMonitor::short_window_frames) {
      unverified_ = false;
      verification_failed_ = indication != SyncIndication::in_sync;
      first_data_frame_ = verification_failed_ ? never : first_data_frame_;
    }
  }

  [[nodiscard]] bool established() const { return indications_needed_ == 0; }
  [[nodiscard]] bool verification_failed() const { return verification_failed_; }

  /// False from the moment that the post-verification fails, until the uplink starts again.
  [[nodiscard]] bool uplink_allowed() const { return first_data_frame_ != never; }

  /// What to send in each uplink frame in turn. `frame` is a running count, congruent to the CFN.
  Uplink begin_uplink_frame(std::int64_t frame) {
    if (!uplink_allowed()) {
      // The DPDCH may only start with a TTI of every transport channel (TS 25.212 4.2.14). Under post-verification
      // the preamble starts at once and is made longer for that, and for an activation time; otherwise it waits.
      const std::int64_t earliest = std::max(frame, activation_frame_) + preamble_frames_;
      const std::int64_t data_frame = earliest + floor_mod(-earliest, longest_tti_frames_);
      if (unverified_ || verified() || (established() && data_frame == frame + preamble_frames_)) {
        first_data_frame_ = data_frame;
      }
    }
    if (!uplink_allowed()) {
      return Uplink::silent;
    }
    return frame < first_data_frame_ ? Uplink::preamble : Uplink::data;
  }

 private:
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] bool verified() const { return frames_verified_ > 0 && !verification_failed_; }

  int indications_needed_;
  int preamble_frames_;
  int longest_tti_frames_;
  std::int64_t activation_frame_;
  bool unverified_;
  int frames_verified_ = 0;
  bool verification_failed_ = false;
  std::int64_t first_data_frame_ = never;
};

}  // namespace utra
