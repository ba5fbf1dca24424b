#pragma once

#include "procedures/hspa/serving_grant.hpp"
#include "station/slot_memory.hpp"
#include "utra/station/config.hpp"

namespace utra {

/// A signature's correlation over some slots and cells, with the variance that noise gives it.
struct IndicatorEvidence {
  float sum = 0;
  float variance = 0;

  void add(const IndicatorEvidence& other) {
    sum += other.sum;
    variance += other.variance;
  }

  /// TS 25.214 6B.1 and 6B.2: +1 or -1 only if that is reliable. Noise alone passes for each once in 4000 times.
  [[nodiscard]] int verdict() const {
    constexpr float deviations = 3.5F;
    return sum * sum <= deviations * deviations * variance ? 0 : sum > 0 ? 1 : -1;
  }
};

/// What the cells have told the UE about its E-DCH.
struct EdchInbox {
  /// The links of a radio link set are combined.
  struct Answers {
    std::array<IndicatorEvidence, max_cells> acknowledgements;  ///< By Node B.
    IndicatorEvidence serving_grant;

    [[nodiscard]] bool acknowledged() const {
      return std::ranges::any_of(acknowledgements, [](const IndicatorEvidence& set) { return set.verdict() > 0; });
    }
  };

  struct Grants {
    std::optional<AbsoluteGrant> absolute;
    bool overload = false;
  };

  SlotMemory<Answers, 32> answers;  ///< By the TTI that they answer.
  SlotMemory<Grants, 32> grants;    ///< By the first TTI that they act on.
  std::int64_t first_open_tti = 0;  ///< With a long lead, grants come too late for an earlier one.

  Grants& grants_from(std::int64_t tti) { return grants.at(std::max(tti, first_open_tti)); }
};

}  // namespace utra
