#include "station/access/access_setup.hpp"

#include "core/require.hpp"
#include "dsp/signature_kernel.hpp"
#include "modem/access/message_demodulator.hpp"
#include "station/cell_codes.hpp"

namespace utra {
namespace {

constexpr double round_trip_chips_per_km = 2 * chip_rate_hz / light_speed_km_s;
/// 20 us, the longest of the test channels.
constexpr int delay_spread_chips = 80;
/// The filters and the grid of steps delay the end of a preamble by less than this.
constexpr int filter_delay_chips = 32;
/// The UE's rake has read an indicator within this many steps of its end, late paths included.
constexpr int indicator_reading_steps = 2;
/// From the start of an indicator to the start of the UE's answer, with either AICH timing.
constexpr int ue_turnaround_steps = 30;
constexpr int first_cpch_code_index = 16;

int rounded_up_quotient(int value, int divisor) {
  return static_cast<int>(floor_div(value + divisor - 1, divisor));
}

void check_access_channel(const CellConfig& cell, const AccessChannelConfig& config, const Leads& leads,
                          const char* channel) {
  const std::string table = access_table_name(cell, channel);
  const AccessTiming& timing = config.timing;
  require(timing.aich_timing == 0 || timing.aich_timing == 1, "{}.aich_timing is neither 0 nor 1", table);
  require(timing.extra_delay_access_slots >= 0 && timing.extra_delay_access_slots <= max_extra_delay_access_slots,
          "{}.extra_delay_access_slots is outside 0..{}", table, max_extra_delay_access_slots);
  const int least = least_extra_delay(cell, timing.aich_timing, leads);
  const bool other_timing_serves = timing.aich_timing == 0 && least_extra_delay(cell, 1, leads) == 0;
  require(timing.extra_delay_access_slots >= least,
          "leads of {} slots at the Node B and {} at the UE cannot meet the AICH timing of TS 25.211 7.3; set {}"
          "{}.extra_delay_access_slots = {} at both ends, which is non-standard",
          leads.nodeb_slots, leads.ue_slots, other_timing_serves ? table + ".aich_timing = 1, or " : "", table, least);
}

void check_service_class(const AccessServiceClass& service_class) {
  require(service_class.signatures != 0 && service_class.sub_channels % (1U << rach_sub_channels) != 0,
          "an access service class has no signature or no sub-channel");
  require(service_class.persistence > 0 && service_class.persistence <= 1, "a persistence value is not in (0, 1]");
}

}  // namespace

int preamble_window_chips(const CellConfig& cell) {
  const auto round_trip_chips = static_cast<int>(std::ceil(cell.radius_km * round_trip_chips_per_km));
  return signature_lag_grain *
         rounded_up_quotient(early_window_chips + round_trip_chips + delay_spread_chips, signature_lag_grain);
}

int least_extra_delay(const CellConfig& cell, int aich_timing, const Leads& leads) {
  const int late_chips = preamble_window_chips(cell) - early_window_chips + filter_delay_chips;
  const int nodeb_steps = signature_steps + rounded_up_quotient(late_chips, chips_per_step) +
                          leads.nodeb_slots * steps_per_slot - AccessTiming{aich_timing}.uplink_advance_steps();
  const int ue_steps =
      signature_steps + indicator_reading_steps + leads.ue_slots * steps_per_slot - ue_turnaround_steps;
  return rounded_up_quotient(std::max({nodeb_steps, ue_steps, 0}), steps_per_access_slot);
}

void check_rach(const CellConfig& cell, const Leads& leads) {
  const RachConfig& config = cell.access.rach.value();
  check_access_channel(cell, config, leads, "rach");
  require(config.scrambling_code >= 0 && config.scrambling_code < first_cpch_code_index,
          "PRACH scrambling code {} is outside 0..15", config.scrambling_code);
  require(config.message.tti_frames == 1 || config.message.tti_frames == 2, "a RACH message lasts 10 or 20 ms");
  require(config.message_receivers >= 0 && !config.classes.empty(), "a RACH lacks its receivers or its classes");
  std::for_each(config.classes.begin(), config.classes.end(), check_service_class);
}

void check_cpch(const CellConfig& cell, const Leads& leads) {
  const CpchConfig& config = cell.access.cpch.value();
  check_access_channel(cell, config, leads, "cpch");
  check_service_class(config.access);
  require(config.channels >= 1 && config.channels <= max_pcpchs, "a CPCH set has 1 to {} channels", max_pcpchs);
  for (int channel = 0; channel < config.channels; ++channel) {
    require(signatures_of_pcpch(config, channel) != 0, "no access signature asks for PCPCH {}", channel);
  }
  require(config.cd_signatures != 0, "the CPCH has no collision detection signature");
  require(config.preamble_slots == 0 || config.preamble_slots == 8, "a PCPCH's preamble has 0 or 8 slots");
  require(config.start_message_frames >= 1 && config.max_frames >= config.message.tti_frames,
          "a CPCH message has no room for its start or for a block");
}

std::string access_table_name(const CellConfig& cell, const char* channel) {
  return cell.id == 0 ? fmt::format("cell.{}", channel) : fmt::format("cell[{}].{}", cell.id, channel);
}

bool uses_rach(const LinkConfig& link) {
  return (link.start != LinkStart::dedicated && link.start != LinkStart::receive_only) ||
         link.access.rach.period_frames;
}

bool uses_cpch(const LinkConfig& link) {
  return link.access.cpch.period_frames ||
         std::any_of(link.actions.begin(), link.actions.end(),
                     [](const LinkAction& action) { return action.kind == LinkAction::Kind::send_cpch; });
}

int cpch_access_code(const CellConfig& cell) {
  return access_code_number(cell.scrambling_code, first_cpch_code_index);
}

int cpch_detection_code(const CellConfig& cell) {
  return access_code_number(cell.scrambling_code, first_cpch_code_index + 1);
}

int pcpch_code(const CellConfig& cell, int channel) {
  return access_code_number(cell.scrambling_code, first_cpch_code_index + 2 + channel);
}

AccessSet signatures_of_pcpch(const CpchConfig& config, int channel) {
  AccessSet set = 0;
  for (int signature = channel; signature < signature_count; signature += config.channels) {
    set |= 1U << signature;
  }
  return set & config.access.signatures;
}

int first_burst_step(const CpchConfig& config) {
  return message_first_step - config.preamble_slots * steps_per_slot;
}

std::vector<PlacedCode> access_codes(const CellConfig& cell) {
  std::vector<PlacedCode> codes;
  if (const auto& rach = cell.access.rach) {
    codes.push_back({{256, rach->aich_code}, 0, "the AICH"});
  }
  if (const auto& cpch = cell.access.cpch) {
    codes.push_back({{256, cpch->ap_aich_code}, 0, "the AP-AICH"});
    codes.push_back({{256, cpch->cd_ich_code}, 0, "the CD/CA-ICH"});
    for (int channel = 0; channel < cpch->channels; ++channel) {
      codes.push_back(
          {{512, cpch->dpcch_code(channel)}, unknown_frame_offset, fmt::format("the DL-DPCCH of PCPCH {}", channel)});
    }
  }
  return codes;
}

}  // namespace utra
