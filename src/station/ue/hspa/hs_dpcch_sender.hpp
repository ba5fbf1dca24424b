#pragma once

#include "modem/hspa/uplink_codes.hpp"
#include "procedures/hspa/uplink_dtx.hpp"
#include "station/hspa/hs_setup.hpp"
#include "station/link_schedule.hpp"
#include "station/reporter.hpp"

namespace utra {

class CqiSource {
 public:
  virtual ~CqiSource() = default;
  virtual CqiReport measure_cqi(CqiType type, std::int64_t frame) = 0;
};

/// The UE's HS-DPCCH: which of its fields are sent (TS 25.214 6A.1.1, 6A.1.2, 6A.3 and 6C.1), and their chips.
/// `dtx` is null unless UL_DTX_Active is true.
class HsDpcchSender {
 public:
  HsDpcchSender(const HsSetup& setup, const LinkSchedule& schedule, CqiSource& source, const Reporter& report);

  /// It is silent while the serving cell is not in the active set.
  void start(std::int64_t offset);
  void stop() { running_ = false; }
  [[nodiscard]] const HsDpcchTiming& timing() const { return timing_; }

  /// These take the subframe of the HS-PDSCH.
  void announce(std::int64_t subframe, bool dual) { plan_.announce(answering(subframe), dual); }
  void answer(std::int64_t subframe, HarqAck message) { plan_.answer(answering(subframe), message); }
  [[nodiscard]] bool is_repeating(std::int64_t subframe) const { return plan_.repeats_in(answering(subframe)); }
  [[nodiscard]] std::int64_t answering(std::int64_t subframe) const { return subframe + setup_.answer_delay_subframes; }

  /// Sets CQI_DTX_Priority to 1 from a subframe of the HS-DPCCH on, and starts its timer.
  void raise_cqi_priority(std::int64_t subframe);

  [[nodiscard]] bool needs_dpcch(std::int64_t slot_count, const UplinkDtx& dtx) const;
  /// The most that it may take in a slot of the DPCCH, as a power over that one's.
  [[nodiscard]] double peak_power(std::int64_t slot_count, const UplinkDtx* dtx) const;

  void add_step(IqSpan chips, std::int64_t step, float dpcch_amplitude, const UplinkDtx* dtx);

 private:
  [[nodiscard]] std::optional<HarqAckPlan::Entry> harq_ack_in(std::int64_t subframe) const;
  [[nodiscard]] std::optional<CqiPattern::Turn> cqi_in(std::int64_t subframe, const UplinkDtx* dtx) const;
  void begin_cqi(std::int64_t subframe, const CqiPattern::Turn& turn);

  const HsSetup& setup_;
  const LinkSchedule& schedule_;
  CqiSource& source_;
  Reporter report_;
  BranchCode code_;
  HarqAckPlan plan_;
  HsDpcchTiming timing_;
  bool running_ = false;
  /// The subframes in which CQIs have priority: the latest stretch, and the one before it.
  std::array<SlotRange, 2> priorities_{};
  std::array<Bit, harq_ack_bits + cqi_word_bits> bits_{};
  std::optional<std::int64_t> reported_subframe_;
  /// Of the field that is being sent.
  double amplitude_ = 0;
  std::int64_t end_step_ = 0;
};

}  // namespace utra
