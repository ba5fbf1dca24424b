#pragma once

#include "station/cell_codes.hpp"

namespace utra {

/// Throws InputError if one of a link's configurations cannot be had with its HSPA features.
void check_hspa_features(const LinkConfig& link, const DownlinkConfig& downlink, const UplinkConfig& uplink);

/// Throws InputError unless the link's serving cells exist and have what it needs.
void check_hspa_cells(const LinkConfig& link, std::span<const CellConfig> cells);

/// The codes of a cell's HSPA channels.
std::vector<PlacedCode> hspa_codes(const CellConfig& cell);

}  // namespace utra
