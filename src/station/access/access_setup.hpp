#pragma once

#include <string>

#include "utra/station/config.hpp"

// What both ends work out from the configuration of a RACH or a CPCH.
namespace utra {

/// A preamble search starts this long before a UE at no distance would be heard.
inline constexpr int early_window_chips = 32;

/// It reaches over the round trip to the cell's edge, and over the paths that follow the first.
int preamble_window_chips(const CellConfig& cell);

/// The least extra delay with which each end can answer the other in time.
int least_extra_delay(const CellConfig& cell, int aich_timing, const Leads& leads);

/// Each throws InputError if the cell's channel cannot work, or not with these leads.
void check_rach(const CellConfig& cell, const Leads& leads);
void check_cpch(const CellConfig& cell, const Leads& leads);

/// "cell.rach" or "cell[2].cpch", for messages.
std::string access_table_name(const CellConfig& cell, const char* channel);

/// Whether a link has a call, a page to answer or periodic messages; and whether it has anything for the CPCH.
bool uses_rach(const LinkConfig& link);
bool uses_cpch(const LinkConfig& link);

/// The cell's step at which the F-DPCH of a common E-DCH starts: 10240 chips after the AICH's slot, and the link's own
/// offset within a slot (TS 25.211 7.3A; recalled).
inline std::int64_t common_edch_step(const AccessTiming& timing, std::int64_t access_slot, const LinkConfig& link) {
  return (timing.answer_slot(access_slot) + timing.extra_delay_access_slots + 2) * steps_per_access_slot +
         link.downlink.frame_offset_chips / chips_per_step % steps_per_slot;
}

/// The code numbers of a cell's access preambles, its collision detection preambles and its PCPCHs.
int cpch_access_code(const CellConfig& cell);
int cpch_detection_code(const CellConfig& cell);
int pcpch_code(const CellConfig& cell, int channel);

/// The access signatures that ask for one PCPCH.
AccessSet signatures_of_pcpch(const CpchConfig& config, int channel);

/// Where a PCPCH burst starts in its own count of steps.
int first_burst_step(const CpchConfig& config);

/// The DL-DPCCH for CPCH leads the PCPCH as a downlink DPCH leads its uplink.
inline constexpr int cpch_control_lead_steps = 4;

/// A frame of either direction of a CPCH whose mean SIR is below this counts as lost.
inline constexpr double cpch_loss_sir_db = -4;

}  // namespace utra
