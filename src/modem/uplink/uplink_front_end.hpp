#pragma once

#include <vector>

#include "modem/reception.hpp"

namespace utra {

/// The start of a cell's uplink receivers, which they all share. They may be up to a slot behind it.
class UplinkFrontEnd {
 public:
  /// Only dedicated channels need `with_fine_chips`.
  UplinkFrontEnd(int antennas, SampleTime start, bool with_fine_chips)
      : filters_(antennas, MatchedFilter(start, MatchedFilter::rake_history_chips + chips_per_slot)),
        fine_(with_fine_chips ? antennas : 0, FineChips(filters_.front())),
        receptions_(steps_per_slot, Reception(filters_, fine_)) {}
  UplinkFrontEnd(const UplinkFrontEnd&) = delete;
  UplinkFrontEnd& operator=(const UplinkFrontEnd&) = delete;

  /// No antennas means that the step was lost. No receiver may then be behind.
  void push(std::span<const ConstIqSpan> antennas) {
    for (std::size_t n = 0; n < filters_.size(); ++n) {
      antennas.empty() ? filters_[n].push_gap() : filters_[n].push(antennas[n]);
    }
    for (std::size_t n = 0; n < fine_.size(); ++n) {
      fine_[n].push(filters_[n]);
    }
    latest_ = (latest_ + 1) % steps_per_slot;
    receptions_[latest_] = {filters_, fine_};
  }

  [[nodiscard]] const Reception& reception(int steps_ago = 0) const {
    return receptions_[latest_ - steps_ago + (steps_ago > latest_ ? steps_per_slot : 0)];
  }

 private:
  std::vector<MatchedFilter> filters_;
  std::vector<FineChips> fine_;
  std::vector<Reception> receptions_;
  int latest_ = 0;
};

}  // namespace utra
