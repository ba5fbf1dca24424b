#pragma once

#include <span>

#include "utra/station/config.hpp"
#include "utra/station/loop_change.hpp"

namespace utra {

// Each throws InputError for what cannot work.
void check_leads(const Leads& leads);
void check_cells(std::span<const CellConfig> cells);
void check_link_in_cells(const LinkConfig& link, std::span<const CellConfig> cells);

const CellConfig* find_cell(std::span<const CellConfig> cells, int id);

void check_loop_change(const LoopChange& change, const LinkConfig& link, const std::vector<CellConfig>& cells);

}  // namespace utra
