#pragma once

#include <algorithm>
#include <array>

#include "coding/hspa/edch_control.hpp"

namespace utra {

enum class RelativeGrant { down = -1, hold = 0, up = 1 };

/// The most power that the E-DPDCHs may have over the DPCCH: a small part of TS 25.321 11.8.1.3. The steps of its
/// scheduling grant table could not be had; these are those of the E-AGCH's table.
class ServingGrant {
 public:
  static constexpr int highest_index = 31;

  /// Index 0 with the scope of one process stops that process, and any other index starts it again.
  void take(const AbsoluteGrant& grant, int process) {
    const unsigned processes = grant.one_process ? 1U << process : ~0U;
    inactive_ = grant.index == 0 ? inactive_ | processes : inactive_ & ~processes;
    index_ = grant.index == 0 ? index_ : grant.index;
  }

  /// Only an absolute grant gives or takes the last step.
  void take(RelativeGrant grant) {
    index_ = index_ < 2 ? index_ : std::clamp(index_ + static_cast<int>(grant), 2, highest_index);
  }

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] double power(int process) const { return (inactive_ >> process & 1U) != 0 ? 0 : power_of(index_); }

  /// TS 25.212 4.10.1A.1.
  static constexpr double power_of(int index) {
    constexpr std::array fifteenths{0,  0,  7,  11,  15,  19,  24,  27,  30, 34,  38,  42,  47,  53,  60,  67,
                                    75, 84, 95, 106, 119, 134, 150, 168, 95, 150, 119, 134, 150, 168, 150, 168};
    constexpr std::array last_factors{4, 2, 4, 4, 4, 4, 6, 6};
    return fifteenths[index] * fifteenths[index] / 225.0 * (index < 24 ? 1 : last_factors[index - 24]);
  }

 private:
  int index_ = 1;
  unsigned inactive_ = 0;
};

}  // namespace utra
