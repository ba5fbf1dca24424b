#pragma once

#include <string>
#include <vector>

#include "utra/codes/ovsf.hpp"
#include "utra/station/config.hpp"

namespace utra {

/// A code under a cell's primary scrambling code, with the frame offset of its channel and a name for messages.
struct PlacedCode {
  OvsfCode code;
  int frame_offset_chips = 0;
  std::string name;
  std::optional<int> fdpch_step;  ///< An F-DPCH takes only this step of each of its slots.
};

/// The frame offset of a channel whose timing is only settled on the air.
inline constexpr int unknown_frame_offset = -1;

/// True unless the two are orthogonal. SF 512 codes whose symbols are not in step need different parents too.
bool codes_collide(const PlacedCode& a, const PlacedCode& b);

/// The codes of all of a cell's channels that belong to no user.
std::vector<PlacedCode> common_codes(const CellConfig& cell);

/// What a link's DPCH takes in a cell, in one of its configurations: the parent code, if compressed mode uses that.
PlacedCode reserved_dpch_code(const LinkConfig& link, const DownlinkConfig& downlink, int index);

PlacedCode reserved_fdpch_code(const LinkConfig& link, int slot_format, int index);

/// The parts of the common codes that the services take.
std::vector<PlacedCode> access_codes(const CellConfig& cell);
std::vector<PlacedCode> common_channel_codes(const CellConfig& cell);

}  // namespace utra
