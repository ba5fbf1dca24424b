#pragma once

#include <optional>
#include <span>

#include "modem/search/cell_searcher.hpp"

namespace utra {

/// Finds the frame timing of a DPCCH under the first of some long scrambling codes that shows one, within
/// `max_offset_hz`. It takes the first frame of `samples`, and gives the timing to a sample and the frequency to 4 kHz.
std::optional<FoundCell> search_uplink(ConstIqSpan samples, std::span<const int> codes, double max_offset_hz);

}  // namespace utra
