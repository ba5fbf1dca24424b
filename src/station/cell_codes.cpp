#include "station/cell_codes.hpp"

#include <algorithm>

#include "modem/hspa/fdpch.hpp"
#include "modem/symbols.hpp"
#include "station/hspa/hspa_checks.hpp"

namespace utra {

bool codes_collide(const PlacedCode& a, const PlacedCode& b) {
  const bool unknown = a.frame_offset_chips == unknown_frame_offset || b.frame_offset_chips == unknown_frame_offset;
  if (a.fdpch_step && b.fdpch_step && !unknown &&
      (a.frame_offset_chips / chips_per_step + *a.fdpch_step - b.frame_offset_chips / chips_per_step - *b.fdpch_step) %
              steps_per_slot !=
          0) {
    return false;
  }
  const bool out_of_step =
      a.code.spreading_factor == 512 && (unknown || (a.frame_offset_chips - b.frame_offset_chips) % 512 != 0);
  return share_branch(out_of_step ? OvsfCode{256, a.code.index / 2} : a.code, b.code);
}

std::vector<PlacedCode> common_codes(const CellConfig& cell) {
  std::vector<PlacedCode> codes{{cpich_code, 0, "the CPICH"}, {pccpch_code, 0, "the P-CCPCH"}};
  if (cell.secondary_cpich) {
    codes.push_back({{256, cell.secondary_cpich->channelisation_code}, 0, "the S-CPICH"});
  }
  for (const std::vector<PlacedCode>& more : {access_codes(cell), common_channel_codes(cell), hspa_codes(cell)}) {
    codes.insert(codes.end(), more.begin(), more.end());
  }
  return codes;
}

PlacedCode reserved_fdpch_code(const LinkConfig& link, int slot_format, int index) {
  return {{chips_per_step, index},
          link.mobile() ? unknown_frame_offset : link.downlink.frame_offset_chips,
          "",
          FdpchLayout::step_of(slot_format)};
}

PlacedCode reserved_dpch_code(const LinkConfig& link, const DownlinkConfig& downlink, int index) {
  if (downlink.fractional) {
    return reserved_fdpch_code(link, downlink.fractional->slot_format, index);
  }
  const bool halved = std::any_of(link.gap_sequences.begin(), link.gap_sequences.end(), [](const GapSequence& gaps) {
    return gaps.downlink && gaps.downlink_method == CompressionMethod::half_spreading_factor &&
           !gaps.alternative_scrambling;
  });
  const int divisor = halved ? 2 : 1;
  return {{downlink_slot_format(downlink.slot_format).spreading_factor / divisor, index / divisor},
          link.mobile() ? unknown_frame_offset : downlink.frame_offset_chips};
}

}  // namespace utra
