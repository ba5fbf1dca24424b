#include "utra/station/config.hpp"

#include <algorithm>

#include "core/require.hpp"
#include "station/config_checks.hpp"
#include "station/hspa/hspa_checks.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {

bool LinkConfig::mobile() const {
  return handover.mode != HandoverMode::none ||
         std::any_of(actions.begin(), actions.end(), [](const LinkAction& action) { return action.moves_link(); });
}

bool LinkConfig::uses_two_antennas() const {
  return downlink.diversity != Diversity::none || (hsdpa && hsdpa->mimo) ||
         std::any_of(reconfigurations.begin(), reconfigurations.end(),
                     [](const Reconfiguration& later) { return later.downlink.diversity != Diversity::none; });
}

void check_leads(const Leads& leads) {
  for (const int slots : {leads.nodeb_slots, leads.ue_slots}) {
    require(slots >= 0 && slots <= max_lead_slots, "a lead of {} slots is outside 0..{}", slots, max_lead_slots);
  }
}

void check_cells(std::span<const CellConfig> cells) {
  for (const CellConfig& cell : cells) {
    require(cell.id >= 0 && cell.id < max_cells && cell.nodeb >= 0 && cell.nodeb < max_cells,
            "a cell's id and Node B are {} and {}; allowed: 0..{}", cell.id, cell.nodeb, max_cells - 1);
    require(find_cell(cells, cell.id) == &cell, "two cells have the id {}", cell.id);
    require(cell.scrambling_code >= 0 && cell.scrambling_code < primary_scrambling_codes,
            "primary scrambling code {} is outside 0..511", cell.scrambling_code);
    for (const int antennas : {cell.transmit_antennas, cell.receive_antennas}) {
      require(antennas == 1 || antennas == 2, "a cell has 1 or 2 antennas each way, not {}", antennas);
    }
    require(cell.first_sfn >= 0 && cell.first_sfn < sfn_period, "SFN {} is outside 0..4095", cell.first_sfn);
    require(cell.radius_km >= 0 && cell.radius_km <= max_cell_radius_km, "the cell radius is outside 0..{} km",
            max_cell_radius_km);
    require(cell.ssdt_id >= 0 && cell.ssdt_id < ssdt_ids, "the SSDT ID {} is outside 0..7", cell.ssdt_id);
    const int secondary = cell.secondary_cpich.value_or(SecondaryCpichConfig{}).secondary_scrambling_code;
    require(secondary >= 0 && secondary <= 15, "secondary scrambling code {} is outside 0..15", secondary);
  }
}

void check_link_in_cells(const LinkConfig& link, std::span<const CellConfig> cells) {
  require(find_cell(cells, link.cell) != nullptr, "link {} starts in cell {}, which does not exist", link.id,
          link.cell);
  check_hspa_cells(link, cells);
  for (const CellConfig& cell : cells) {
    if (link.may_come_to(cell)) {
      require(!link.uses_two_antennas() || cell.transmit_antennas == 2,
              "link {} uses transmit diversity, but cell {} has one antenna", link.id, cell.id);
      require(!link.downlink.secondary_cpich || cell.secondary_cpich,
              "link {} refers to an S-CPICH, but cell {} has none", link.id, cell.id);
    }
  }
}

const CellConfig* find_cell(std::span<const CellConfig> cells, int id) {
  const auto found = std::find_if(cells.begin(), cells.end(), [&](const CellConfig& cell) { return cell.id == id; });
  return found == cells.end() ? nullptr : &*found;
}

void check_loop_change(const LoopChange& change, const LinkConfig& link, const std::vector<CellConfig>& cells) {
  for (const CellConfig& cell : cells) {
    require(change.diversity.value_or(Diversity::none) == Diversity::none || !link.may_come_to(cell) ||
                cell.transmit_antennas == 2,
            "transmit diversity needs two antennas, and cell {} has one", cell.id);
  }
}

}  // namespace utra
