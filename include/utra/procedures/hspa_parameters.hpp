#pragma once

#include <optional>
#include <vector>

// What higher layers give the HSPA procedures of TS 25.214. docs/hspa.md describes each setting.
namespace utra {

/// The HS-DPCCH (6A.1 and 5.1.2.5A).
struct HsFeedbackConfig {
  int cqi_period_subframes = 1;  ///< k', or 0 for no reports.
  int cqi_repetitions = 1;       ///< N_cqi_transmit
  int ack_repetitions = 1;       ///< N_acknack_transmit
  bool preamble = false;         ///< HARQ_preamble_mode
  int type_a_reports = 1;        ///< N_cqi_typeA
  int report_cycle = 1;          ///< M_cqi
  /// As signalled, 0..8; 5 is the DPCCH's power.
  int delta_ack = 7;
  int delta_nack = 7;
  int delta_cqi = 6;
};

/// The gain factors of the E-DCH (5.1.2.5B).
struct EdchGainConfig {
  struct Reference {
    int e_tfci = 0;
    int power_offset = 0;  ///< As signalled: 0..29, or 0..31 above `boost_e_tfci`.
  };

  std::vector<Reference> references;  ///< By rising E-TFCI.
  bool interpolation = false;
  int harq_offset_db = 0;
  int control_offset = 6;  ///< Of the E-DPCCH as signalled, 0..8.
  std::optional<int> boost_e_tfci;
  int traffic_to_pilot_db = 12;  ///< Delta T2TP, 10..16.
};

/// Discontinuous transmission and reception (6C).
struct DtxDrxConfig {
  int cycle_1_subframes = 8;
  int cycle_2_subframes = 16;
  int burst_1_subframes = 1;
  int burst_2_subframes = 1;
  int cycle_2_inactivity_ttis = 16;
  int long_preamble_slots = 4;
  int cqi_timer_subframes = 8;
  int offset_subframes = 0;
  int enabling_delay_frames = 32;
  std::optional<int> drx_cycle_subframes = 8;  ///< Without it, the UE always listens.
  int drx_inactivity_subframes = 8;
};

/// The DTX enhancements of Release 13 (5.1.2.2.1.3).
struct PowerAfterGapConfig {
  int inactivity_slots = 30;   ///< Inactivity_Threshold_for_Reset_DPCCH_Power
  double offset_db = 0;        ///< Secondary_Power_Offset_After_Gap
  double filter_weight = 0.1;  ///< Alpha, on powers in dB. How the signalled k gives it could not be had.
};

/// Makes a link the secondary uplink frequency of another, whose HS-SCCH orders switch it (Release 13, 4.3.2.3).
struct SecondaryUplinkConfig {
  int primary_link = 0;
  double backoff_db = 3;  ///< UE_Sec_Tx_Power_Backoff
  std::optional<PowerAfterGapConfig> after_gap;
};

}  // namespace utra
