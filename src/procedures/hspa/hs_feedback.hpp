#pragma once

#include <optional>

#include "coding/hspa/hs_dpcch.hpp"
#include "framing/hspa/hspa_timing.hpp"
#include "utra/procedures/hspa_parameters.hpp"

// TS 25.214 6A.1.1, 6A.1.2 and 5.1.2.5A: what each subframe of the HS-DPCCH carries, and at what power.
namespace utra {

/// A_hs and A_ec of a signalled value (TS 25.213 4.2.1.2 and 4.2.1.3).
double control_amplitude(int signalled);

/// The HARQ-ACK slots of the subframes around the present.
class HarqAckPlan {
 public:
  struct Entry {
    HarqAck message = HarqAck::ack;
    bool dual = false;   ///< It is for two blocks, or comes before or after them.
    bool early = false;  ///< The first of two preambles, which has no DPCCH preamble (6C.2.2.3).
  };

  HarqAckPlan(const HsFeedbackConfig& config, int spacing_subframes) : config_(config), spacing_(spacing_subframes) {}

  /// An HS-SCCH has been accepted. Its answer may come later, and holds the slots from now on.
  void announce(std::int64_t subframe, bool dual);
  void answer(std::int64_t subframe, HarqAck message);

  [[nodiscard]] std::optional<Entry> at(std::int64_t subframe) const;
  /// The UE receives nothing that it would have to answer in such a subframe.
  [[nodiscard]] bool repeats_in(std::int64_t subframe) const;

  /// A_hs.
  [[nodiscard]] double amplitude(const Entry& entry) const;

 private:
  /// A later kind takes the place of an earlier one.
  enum class Rank { postamble, preamble, answer, repetition };
  struct Place {
    std::optional<std::int64_t> subframe;
    Rank rank = Rank::postamble;
    Entry entry;
  };

  void put(std::int64_t subframe, Rank rank, const Entry& entry);

  HsFeedbackConfig config_;
  int spacing_;
  std::array<Place, 64> places_;
};

/// The CQI transmission pattern.
class CqiPattern {
 public:
  struct Turn {
    CqiType type = CqiType::plain;
    int repetition = 0;
  };

  /// `dtx_offset` is UE_DTX_DRX_Offset, if DTX_DRX_STATUS is true.
  CqiPattern(const HsFeedbackConfig& config, bool mimo, std::optional<int> dtx_offset)
      : config_(config), mimo_(mimo), dtx_offset_(dtx_offset) {}

  [[nodiscard]] std::optional<Turn> at(std::int64_t subframe, const HsDpcchTiming& timing) const;

  /// A_hs.
  [[nodiscard]] double amplitude(CqiType type) const {
    return control_amplitude(config_.delta_cqi + (type == CqiType::a ? 1 : 0));
  }

 private:
  HsFeedbackConfig config_;
  bool mimo_;
  std::optional<int> dtx_offset_;
};

}  // namespace utra
