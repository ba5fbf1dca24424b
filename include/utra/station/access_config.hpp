#pragma once

#include <optional>
#include <vector>

#include "utra/coding/transport_format.hpp"
#include "utra/framing/access_timing.hpp"
#include "utra/procedures/downlink_power_control.hpp"
#include "utra/procedures/gain_factors.hpp"
#include "utra/procedures/random_access.hpp"

// What system information and NBAP would say of the RACH and the CPCH. docs/random-access.md describes each setting.
namespace utra {

/// A message starts with the link's id and a flag.
inline constexpr int min_message_block_bits = 16;
inline constexpr int max_pcpchs = 6;
inline constexpr int max_extra_delay_access_slots = 20;

struct MessageFormat {
  int block_bits = 168;
  GainFactors gain_factors{11, 15};
};

/// One block a TTI, with a CRC of 16 bits. The defaults are the RACH measurement channels of TS 25.104 (recalled).
struct MessageConfig {
  int tti_frames = 2;
  ChannelCode code = ChannelCode::convolutional_half;
  std::vector<MessageFormat> formats{{168, {11, 15}}, {360, {10, 15}}};  ///< By TFCI.
};

/// What the RACH and the CPCH have alike.
struct AccessChannelConfig {
  AccessTiming timing;
  double false_alarm_rate = 1e-6;  ///< For each signature and access slot.
  double uplink_interference_dbm = -103;
  double constant_db = -27;
  RampConfig ramp;
  BackoffConfig backoff;
  MessageConfig message;
  int nack_first = 0;  ///< The cell refuses this many preambles before it accepts any.
};

/// Codes are at SF 256 and levels are over the primary CPICH, here and for the CPCH.
struct RachConfig : AccessChannelConfig {
  int scrambling_code = 0;  ///< Of the cell's 16.
  std::vector<AccessServiceClass> classes{AccessServiceClass{}};
  int aich_code = 2;
  double aich_db = -6;
  int message_receivers = 4;
};

/// The UE chooses its PCPCH: access signature s asks for number s modulo `channels`.
struct CpchConfig : AccessChannelConfig {
  int channels = 2;
  AccessServiceClass access;
  AccessSet cd_signatures = 0xFFFF;
  int ap_aich_code = 8;  ///< The CSICH's too.
  int cd_ich_code = 9;
  int first_dpcch_code = 10;  ///< The DL-DPCCH of PCPCH n has the first code of SF 512 under this one plus n.
  double ap_aich_db = -6;
  double cd_ich_db = -6;
  double csich_db = -6;

  int preamble_slots = 8;  ///< Of power control, 0 or 8.
  int start_message_frames = 2;
  int max_frames = 64;                   ///< NF_max
  std::optional<int> stop_after_frames;  ///< The cell ends longer messages with an emergency stop.

  double uplink_sir_target_db = 6;
  double uplink_step_db = 1;
  /// Of the DL-DPCCH's pilots.
  DownlinkPowerControlConfig downlink_power{.initial_power_db = -9, .max_power_db = 0};
  double po2_db = 3;
  double ber_target = 0.02;
  double downlink_sir_target_db = 6;  ///< The first one.

  [[nodiscard]] int dpcch_code(int channel) const { return 2 * (first_dpcch_code + channel); }
};

struct CellAccessConfig {
  std::optional<RachConfig> rach;
  std::optional<CpchConfig> cpch;
};

/// What a UE chooses for itself on either channel.
struct SenderConfig {
  int format = 0;
  std::optional<double> initial_power_dbm;  ///< In place of the open loop.
  std::optional<int> period_frames;         ///< From the end of one access to the next that it makes unasked.
};

struct RachSenderConfig : SenderConfig {
  int service_class = 0;
  int t300_frames = 40;
  double edch_offset_db = 3;  ///< With a common E-DCH, the first DPCCH power over the last preamble's.
};

struct CpchSenderConfig : SenderConfig {
  int blocks = 4;  ///< In each message.
};

struct UeAccessConfig {
  RachSenderConfig rach;
  CpchSenderConfig cpch;
};

}  // namespace utra
