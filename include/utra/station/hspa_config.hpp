#pragma once

#include <cstdint>

#include "utra/coding/modulation.hpp"
#include "utra/procedures/hspa_parameters.hpp"

// What RRC and NBAP would signal for HSPA. docs/hspa.md describes each setting. Levels are shares of the cell's power.
namespace utra {

/// Test data for an HS-DSCH or E-DCH.
struct PacketTraffic {
  std::optional<int> packet_bits;  ///< Without it, the queue is never empty.
  int period_subframes = 10;
};

enum class HsScheduling { proportional_fair, round_robin, max_cqi };

struct CellHsdpaConfig {
  int first_code = 1;  ///< Of spreading factor 16.
  int codes = 15;
  double power_db = -2.5;                ///< Of all HS-PDSCHs together.
  std::vector<int> control_codes = {7};  ///< One to four HS-SCCHs, of spreading factor 128.
  double control_db = -13;               ///< Of each.
  HsScheduling scheduling = HsScheduling::proportional_fair;
};

/// A fixed reference channel (TS 25.101 A.7), which ignores the CQI.
struct FixedHsFormat {
  Modulation modulation = Modulation::qpsk;
  int codes = 5;
  int block_bits = 3202;
  int spacing_subframes = 3;
  int buffer_bits = 9600;
};

/// What the HS-SCCH orders are to have switched on, from a frame on.
struct HsOrderConfig {
  std::int64_t frame = 0;
  bool dtx = true;
  bool drx = true;
  bool hs_scch_less = true;
  bool secondary_uplink = false;
};

/// In CELL_PCH the UE has its own H-RNTI, and in URA_PCH the common one, with no HS-SCCH.
enum class HsIdleState { cell_fach, cell_pch, ura_pch };

/// The HS-DSCH of a UE that has no dedicated channel.
struct HsIdleConfig {
  HsIdleState state = HsIdleState::cell_fach;
  int transmissions = 2;
  std::vector<int> block_bits = {376};  ///< One to four octet-aligned sizes.
  int codes = 1;
};

struct HsdpaConfig {
  std::optional<int> cell;  ///< The serving HS-DSCH cell, if it is not the link's first.
  int h_rnti = 1;
  int category = 14;
  bool qam64 = true;
  bool mimo = false;
  int processes = 6;  ///< Twice as many with MIMO.
  int max_transmissions = 4;
  HsFeedbackConfig feedback;
  /// Gamma. Without it, the cell's true HS-PDSCH power over its CPICH.
  std::optional<double> measurement_offset_db;
  double bler_target = 0.1;  ///< Of first transmissions.
  std::optional<FixedHsFormat> fixed_format;
  /// For tests: sends the format of the CQI table, so many entries above the reported one.
  std::optional<int> cqi_steps;
  /// HS-SCCH-less operation has one to four sizes, on the cell's first one or two codes.
  std::vector<int> hs_scch_less_bits;
  int hs_scch_less_codes = 1;
  std::vector<HsOrderConfig> orders;  ///< In order of time.
  PacketTraffic traffic;
  std::optional<HsIdleConfig> idle;
};

struct CellEdchConfig {
  int indicator_code = 6;     ///< Of the E-HICH and E-RGCH, at spreading factor 128.
  int grant_code = 11;        ///< Of the E-AGCH, at spreading factor 256.
  double indicator_db = -20;  ///< Of each signature.
  double grant_db = -16;
  /// Above this total at an antenna, the cell lowers the grants.
  double max_received_dbm = -93;
};

struct EdchConfig {
  std::optional<int> cell;  ///< The serving E-DCH cell, if it is not the link's first.
  int e_rnti = 1;
  int signature = 0;      ///< Of the E-HICH, 0..38. The E-RGCH has the next.
  int tti_subframes = 1;  ///< 1 or 5.
  int size_table = 0;
  /// The largest set of E-DPDCHs: 1, 2 or 4, and the spreading factor of the first two.
  int max_codes = 2;
  int min_spreading_factor = 2;
  double puncturing_limit = 0.84;  ///< PL_non-max
  int max_transmissions = 4;       ///< 1..8
  bool incremental_redundancy = true;
  EdchGainConfig gains;
  int first_grant = 10;  ///< An index of the E-AGCH, 1..31.
  PacketTraffic traffic;
};

/// An F-DPCH in place of the downlink DPCH. It takes that one's code, frame offset and power control.
struct FdpchConfig {
  int slot_format = 0;
  double tpc_error_target = 0.04;
};

/// A second uplink DPCCH that only the serving HS-DSCH cell steers (Release 13, 5.1.2.2A).
struct Dpcch2Config {
  int channelisation_code = 255;  ///< Of its F-DPCH, at spreading factor 256.
  int slot_format = 0;            ///< Of that too.
  double sir_target_db = 6;
  double initial_offset_db = 0;  ///< Over the DPCCH.
};

}  // namespace utra
