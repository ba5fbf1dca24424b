// The S-CCPCHs and the indicator channels. docs/common-channels.md describes each setting.
#pragma once

#include <cstdint>
#include <optional>

#include "utra/coding/transport_format.hpp"
#include "utra/framing/plain_channel.hpp"

namespace utra {

inline constexpr int max_service = 65535;
inline constexpr int max_broadcast_delay_frames = 7;

/// An S-CCPCH (TS 25.211 5.3.3.4). Like the indicator channels, it is in STTD if the cell has two antennas.
struct SccpchConfig {
  int slot_format = 6;
  int channelisation_code = 3;
  int frame_offset_chips = 0;
  double level_db = -15;  ///< Of the data field, as a share of Ior.
  FieldPowerOffsets power_offsets;
  Modulation modulation = Modulation::qpsk;  ///< 16QAM is for the broadcast of an MBSFN cell.

  [[nodiscard]] PlainSlotFormat format() const {
    PlainSlotFormat own = sccpch_slot_format(slot_format);
    own.modulation = modulation;
    return own;
  }
};

/// A PICH or a MICH. Its timing follows from that of the cell's S-CCPCH.
struct IndicatorChannelConfig {
  int channelisation_code = 3;
  int indicators = 18;          ///< In a frame: 18, 36, 72 or 144.
  double power_offset_db = -7;  ///< Over the primary CPICH (TS 25.214 5.2.5, 5.2.15).
};

/// A service on an S-CCPCH of its own. Cells with the same service send the same data bits (TS 25.214 4.2.2).
struct BroadcastConfig {
  SccpchConfig sccpch{.slot_format = 8, .channelisation_code = 4, .level_db = -12};
  int service = 0;
  /// Frame 0 of the service is the S-CCPCH frame that starts this many frames after the cell's first one.
  int delay_frames = 0;
  int tti_frames = 4;
  TransportFormat format{4, 336};
  ChannelCode code = ChannelCode::convolutional_third;
};

struct CellCommonConfig {
  std::optional<SccpchConfig> sccpch;  ///< It carries the FACH and the PCH, and the indicator channels need it.
  std::optional<IndicatorChannelConfig> pich;
  std::optional<IndicatorChannelConfig> mich;
  std::optional<BroadcastConfig> broadcast;
  int grant_repeats = 4;  ///< How often each is sent in all.
  int page_repeats = 4;
  int modification_period_frames = 16;  ///< A power of two.
  int notification_periods = 1;
};

struct UeCommonConfig {
  std::int64_t imsi = 1010000000000;
  int drx_cycle_frames = 8;  ///< A power of two.
  int service = 0;           ///< It is also the notification indicator NI.
  bool receives_broadcast = false;
  int max_combined_cells = 3;
  std::optional<int> max_delay_slots;  ///< Between combined cells. A TTI and a slot unless it is given.
  int combining_period_frames = 8;     ///< A power of two. It is never shorter than the TTI.
};

}  // namespace utra
