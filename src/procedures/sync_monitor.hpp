#pragma once

#include <array>

#include "utra/core/units.hpp"
#include "utra/procedures/synchronisation.hpp"

namespace utra {

enum class SyncIndication { none, in_sync, out_of_sync };

/// The CPHY-Sync-IND and CPHY-Out-of-Sync-IND primitives of TS 25.214 4.3.1.2. The Node B uses them too (4.3.1.3).
class SyncMonitor {
 public:
  static constexpr int short_window_frames = 4;

  explicit SyncMonitor(const SyncThresholds& thresholds);

  /// Takes each block that has a CRC, in the frame that ends its TTI.
  void block_received(bool crc_ok);

  /// Takes the frame's mean DPCCH quality, as a power ratio.
  SyncIndication end_frame(double quality);

  /// For an F-DPCH, or an uplink with DTX: the windows then count the slots whose TPC field is known to be present.
  /// A frame that has none gives no indication.
  void field_measured(double quality);
  SyncIndication end_frame_of_fields();

  /// Goes straight to the second phase, as if all fields so far had been good.
  void assume_in_sync();

  /// The second phase starts 160 ms after this.
  void set_established() { established_ = true; }

  /// Whether the UE may transmit, by the quality over the last 160 ms (5.1.2.2.1.1).
  [[nodiscard]] bool transmitter_allowed() const { return transmitter_allowed_; }

 private:
  struct Frame {
    double quality = 0;
    int good_blocks = 0;
    int bad_blocks = 0;
  };
  static constexpr int long_window_frames = 16;

  /// The mean quality and the sums of blocks.
  [[nodiscard]] Frame over_last(int frames) const;
  [[nodiscard]] double quality_of_fields(int count) const;
  SyncIndication indication(std::optional<double> short_quality, double long_quality);
  SyncIndication second_phase_indication(double quality);

  double q_in_;
  double q_out_;
  std::array<Frame, long_window_frames> history_{};  ///< Latest first.
  Frame current_;
  std::array<float, long_window_frames * slots_per_frame> fields_{};
  std::int64_t field_count_ = 0;
  bool frame_has_field_ = false;
  int frames_measured_ = 0;
  int frames_established_ = 0;
  int bad_blocks_in_a_row_ = 0;
  bool established_ = false;
  bool transmitter_allowed_ = true;
};

}  // namespace utra
