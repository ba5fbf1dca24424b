#pragma once

#include "procedures/hspa/secondary_uplink_power.hpp"
#include "station/ue/hspa/hs_dpcch_sender.hpp"
#include "station/ue/hspa/hs_dsch_reader.hpp"
#include "station/ue/radio_link.hpp"

namespace utra {

/// What an HS-SCCH order has switched, with the time from which that holds. It starts switched on.
class OrderedSwitch {
 public:
  void set(bool on, std::int64_t from) {
    before_ = at(from - 1);
    after_ = on;
    from_ = from;
  }
  [[nodiscard]] bool at(std::int64_t time) const { return time < from_ ? before_ : after_; }

 private:
  bool before_ = true;
  bool after_ = true;
  std::int64_t from_ = 0;
};

/// HSDPA at a UE in CELL_DCH: when it listens, what it answers, and its CQI (TS 25.214 6A and 6C.3).
class HsLink final : private HsDschReader::Owner, private CqiSource {
 public:
  /// All arguments must outlive it. `link` is the one to the serving cell.
  HsLink(const LinkSchedule& schedule, const RadioLink& link, const Leads& leads, MessageSink& messages,
         const Reporter& report);

  void join(SecondaryUplinkPower& power) { secondary_ = &power; }
  void restart();
  /// UE_DTX_DRX_Enabled becomes true with that slot of the uplink.
  void enable_dtx_drx(std::int64_t slot_count);

  /// Call for each step of the serving cell, before and after its rake ends it.
  void despread();
  void advance(const DownlinkFrontEnd& front_end);

  [[nodiscard]] HsDpcchSender& feedback() { return feedback_; }
  [[nodiscard]] bool dtx_ordered(std::int64_t slot_count) const { return dtx_.at(slot_count); }

 private:
  Listening listens(std::int64_t subframe) override;
  Diversity diversity(std::int64_t subframe) override;
  AntennaWeights weights(std::int64_t step) override;
  void order_received(std::int64_t subframe, const HsOrder& order) override;
  void data_announced(std::int64_t subframe, bool dual) override;
  void data_found(std::int64_t subframe) override;
  void answer(std::int64_t subframe, HarqAck message) override { feedback_.answer(subframe, message); }
  void message_received(std::span<const Bit> message) override { messages_.message_received(message); }
  CqiReport measure_cqi(CqiType type, std::int64_t frame) override;

  [[nodiscard]] std::int64_t link_step(std::int64_t subframe) const {
    return subframe * steps_per_subframe - offset_.value_or(0);
  }

  const LinkSchedule& schedule_;
  const RadioLink& link_;
  MessageSink& messages_;
  Reporter report_;
  SecondaryUplinkPower* secondary_ = nullptr;
  HsSetup setup_;
  HsDschReader reader_;
  HsDpcchSender feedback_;
  std::optional<std::int64_t> offset_;   ///< The cell's step count less the link's, while the link is active.
  std::optional<DownlinkDrx> drx_rule_;  ///< While UE_DTX_DRX_Enabled is true.
  OrderedSwitch dtx_;                    ///< By uplink slot.
  OrderedSwitch drx_;                    ///< By subframe, like the next.
  OrderedSwitch hs_scch_less_;
};

}  // namespace utra
