#pragma once

#include "lab/analysis/code_domain.hpp"
#include "modem/search/cell_searcher.hpp"
#include "utra/framing/dpch.hpp"

namespace utra {

/// The slots of a signal, descrambled, at their own best timing and with the pilot's phase taken out.
struct LockedSignal {
  struct Slot {
    double position_samples = 0;
    int number = 0;
    bool whole = false;  ///< The measuring filter had all its samples.
    Chips chips;         ///< On the uplink their sign is open.
  };

  /// `found` gives the code, and the timing and frequency roughly.
  LockedSignal(ConstIqSpan samples, Direction which, const FoundCell& found);

  /// Of a slot's chips, those that have no SCH on them.
  [[nodiscard]] std::span<const std::complex<double>> orthogonal(const Slot& slot) const {
    return std::span(slot.chips).subspan(direction == Direction::downlink ? chips_per_step : 0);
  }

  Direction direction;
  int scrambling_code;
  IqBuffer scrambling;
  double frequency_hz;
  std::vector<Slot> slots;  ///< They follow each other without a gap.
  double power = 0;
};

}  // namespace utra
