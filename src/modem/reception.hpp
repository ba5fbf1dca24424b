#pragma once

#include <span>

#include "modem/fine_chips.hpp"

namespace utra {

/// What a station's antennas had received after some step. The filters may since have gone on, without a gap.
struct Reception {
  /// As of now. A span of filters converts to it.
  Reception(std::span<const MatchedFilter> filters, std::span<const FineChips> fine_chips = {})
      : antennas(filters), fine(fine_chips), end(filters.front().end()) {
    for (std::size_t n = 0; n < std::min(filters.size(), power_mw.size()); ++n) {
      power_mw[n] = filters[n].power_mw();
    }
  }

  [[nodiscard]] bool intact_from(SampleTime from) const {
    return from >= end - MatchedFilter::rake_history_chips * samples_per_chip && antennas.front().intact_from(from);
  }

  std::span<const MatchedFilter> antennas;
  std::span<const FineChips> fine;  ///< Only at a Node B.
  SampleTime end;
  std::array<float, max_antennas> power_mw{};
};

}  // namespace utra
