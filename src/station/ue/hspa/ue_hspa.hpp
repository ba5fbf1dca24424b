#pragma once

#include "station/ue/active_set.hpp"
#include "station/ue/hspa/dpcch2_sender.hpp"
#include "station/ue/hspa/edch_control_reader.hpp"
#include "station/ue/hspa/edch_sender.hpp"
#include "station/ue/hspa/hs_link.hpp"
#include "station/ue/uplink_addition.hpp"

namespace utra {

/// The HSPA channels of a UE's dedicated link, and what they decide together: the slots in which the DPCCH is sent
/// (TS 25.214 6C.2), and the shares of the power at its limit (5.1.2.6).
class UeHspa final : public UplinkAddition {
 public:
  struct Signalling {
    MessageSource& source;
    MessageSink& sink;
  };

  /// All arguments must outlive it.
  UeHspa(const LinkSchedule& schedule, ActiveSet& links, const UeConfig& config, const Signalling& signalling,
         const Reporter& report);

  /// Call for each step of each link's cell, before and after its rake ends it.
  void despread(const RadioLink& link);
  void advance(const RadioLink& link, const DownlinkFrontEnd& front_end);

  /// The HS-SCCH orders of this link then switch the secondary uplink frequency.
  void join(SecondaryUplinkPower& power) {
    if (hs_) {
      hs_->join(power);
    }
  }

  void restart() override;
  bool begin_slot(const Slot& slot) override;
  double total_over_dpcch_db(double room_db) override;
  void scaled(double by_db) override;
  void add_step(IqSpan chips, const FramePosition& position, float dpcch_amplitude) override;

 private:
  /// Over the DPCCH's.
  [[nodiscard]] double power_without_edch(double dpcch_dbm) const;
  void update_dtx(const Slot& slot);
  [[nodiscard]] bool burst_meets_gap(const FramePosition& position, const UplinkDtx& dtx) const;
  [[nodiscard]] const UplinkDtx* active_dtx() const { return dtx_active_ && dtx_ ? &*dtx_ : nullptr; }

  const LinkSchedule& schedule_;
  Reporter report_;
  const RadioLink* hs_serving_link_;
  std::optional<HsLink> hs_;
  std::optional<Dpcch2Sender> dpcch2_;
  std::optional<EdchSetup> edch_setup_;
  std::optional<EdchSender> edch_;
  std::deque<EdchControlReader> edch_readers_;
  std::optional<UplinkDtx> dtx_;
  int data_slots_ = 0;  ///< Since the end of the preamble, until DTX is enabled.
  bool dtx_enabled_ = false;
  bool dtx_active_ = false;
  /// Of this slot, as powers over the DPCCH's.
  double dpch_power_ = 1;
  double feedback_power_ = 0;
  double dpcch2_power_ = 0;
};

}  // namespace utra
