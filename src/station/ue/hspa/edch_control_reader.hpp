#pragma once

#include "modem/hspa/open_loop_symbols.hpp"
#include "station/hspa/edch_setup.hpp"
#include "station/ue/hspa/edch_inbox.hpp"
#include "station/ue/radio_link.hpp"

namespace utra {

/// Reads the E-HICH and E-RGCH of one cell, and the E-AGCH of the serving one (TS 25.214 6B).
class EdchControlReader {
 public:
  /// All arguments must outlive it. The link's cell must have an E-DCH.
  EdchControlReader(const EdchSetup& setup, const RadioLink& link, const CellConfig& serving_cell, EdchInbox& inbox);

  [[nodiscard]] const RadioLink& link() const { return link_; }

  /// Call for each step of the cell, before and after its rake ends it.
  void despread();
  void advance();

 private:
  void read_indicators(const OpenLoopReader::Pair& pair, std::int64_t step, const EdchTiming& timing);
  void read_grant(const OpenLoopReader::Pair& pair, std::int64_t step, const EdchTiming& timing);

  const EdchSetup& setup_;
  const RadioLink& link_;
  EdchInbox& inbox_;
  bool in_serving_set_;
  OpenLoopReader indicators_;
  std::optional<OpenLoopReader> grants_;
  IndicatorEvidence overload_;
  std::array<SoftBit, e_agch_bits> grant_bits_{};
};

}  // namespace utra
