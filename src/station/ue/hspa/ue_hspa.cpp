#include "station/ue/hspa/ue_hspa.hpp"

namespace utra {

UeHspa::UeHspa(const LinkSchedule& schedule, ActiveSet& links, const UeConfig& config, const Signalling& signalling,
               const Reporter& report)
    : schedule_(schedule), report_(report), hs_serving_link_(links.link_to(serving_hs_cell(schedule.config()))) {
  const LinkConfig& link = schedule.config();
  if (link.hsdpa) {
    hs_.emplace(schedule, *hs_serving_link_, config.leads, signalling.sink, report);
  }
  if (link.dpcch2) {
    dpcch2_.emplace(schedule, *link.dpcch2, *hs_serving_link_, config.leads);
  }
  if (link.dtx_drx && link.edch) {
    dtx_.emplace(*link.dtx_drx, link.edch->tti_subframes);
  }
  if (!link.edch) {
    return;
  }
  const EdchSetup& setup = edch_setup_.emplace(schedule, config.leads);
  EdchSender& sender = edch_.emplace(setup, link.uplink.dpdch, Random(config.seed).fork(link.edch->e_rnti),
                                     link.mobile() && !link.uplink.dpdch ? &signalling.source : nullptr, report);
  for (const RadioLink& each : links.links()) {
    if (each.cell().config().edch) {
      edch_readers_.emplace_back(setup, each, links.link_to(serving_edch_cell(link))->cell().config(), sender.inbox());
    }
  }
}

void UeHspa::despread(const RadioLink& link) {
  if (hs_ && &link == hs_serving_link_) {
    hs_->despread();
  }
  if (dpcch2_ && &link == hs_serving_link_ && link.active()) {
    dpcch2_->despread();
  }
  for (EdchControlReader& reader : edch_readers_) {
    if (&reader.link() == &link && link.active()) {
      reader.despread();
    }
  }
}

void UeHspa::advance(const RadioLink& link, const DownlinkFrontEnd& front_end) {
  if (hs_ && &link == hs_serving_link_) {
    hs_->advance(front_end);
  }
  if (dpcch2_ && &link == hs_serving_link_ && link.active()) {
    dpcch2_->advance();
  }
  for (EdchControlReader& reader : edch_readers_) {
    if (&reader.link() == &link && link.active() && link.cell().knows_sfn()) {
      reader.advance();
    }
  }
}

void UeHspa::restart() {
  if (hs_) {
    hs_->restart();
  }
  if (dpcch2_) {
    dpcch2_->restart();
  }
  if (edch_) {
    edch_->restart();
  }
  data_slots_ = 0;
  dtx_enabled_ = dtx_active_ = false;
}

void UeHspa::update_dtx(const Slot& slot) {
  const std::optional<DtxDrxConfig>& config = schedule_.config().dtx_drx;
  if (!config) {
    return;
  }
  if (!dtx_enabled_ && slot.with_data && data_slots_++ == config->enabling_delay_frames * slots_per_frame) {
    dtx_enabled_ = true;
    if (hs_) {
      hs_->enable_dtx_drx(slot.position.slot_count);
    }
  }
  if (dtx_active_ != (dtx_enabled_ && (!hs_ || hs_->dtx_ordered(slot.position.slot_count)))) {
    dtx_active_ = !dtx_active_;
    report_.event(dtx_active_ ? "dtx-on" : "dtx-off", {"slot", slot.position.slot_count});
  }
}

// 6C.5: a burst that a gap would take is made up for by the whole frame.
bool UeHspa::burst_meets_gap(const FramePosition& position, const UplinkDtx& dtx) const {
  const FrameGap gap = schedule_.uplink_frame(position.frame).gap;
  const auto in_gap = [&](std::int64_t slot_count) { return schedule_.gaps(slot_count).in_gap(Direction::uplink); };
  std::int64_t slot_count = position.frame * slots_per_frame + gap.first_slot;
  while (gap.compressed() && in_gap(slot_count - 1)) {
    --slot_count;
  }
  for (; gap.compressed() && in_gap(slot_count); ++slot_count) {
    if (dtx.burst_needs(slot_count)) {
      return true;
    }
  }
  return false;
}

bool UeHspa::begin_slot(const Slot& slot) {
  const std::int64_t slot_count = slot.position.slot_count;
  update_dtx(slot);
  dpch_power_ = slot.dpch_power;
  if (dpcch2_) {
    dpcch2_->begin_slot(slot_count, slot.dpcch_dbm);
  }
  feedback_power_ = hs_ ? hs_->feedback().peak_power(slot_count, active_dtx()) : 0;
  if (edch_) {
    const double limit_dbm = schedule_.at(slot.position.frame).uplink.power_control.max_power_dbm;
    edch_->begin_slot({slot_count, slot.with_data,
                       power_from_db(limit_dbm - slot.dpcch_dbm) - power_without_edch(slot.dpcch_dbm),
                       dtx_ ? &*dtx_ : nullptr, dtx_active_});
  }
  const UplinkDtx* dtx = active_dtx();
  return dtx == nullptr || dtx->burst_needs(slot_count) || (edch_ && edch_->needs_dpcch(slot_count)) ||
         (hs_ && hs_->feedback().needs_dpcch(slot_count, *dtx)) || burst_meets_gap(slot.position, *dtx);
}

double UeHspa::power_without_edch(double dpcch_dbm) const {
  return dpch_power_ + (dpcch2_ ? dpcch2_->power_over(dpcch_dbm) * (1 + feedback_power_) : feedback_power_);
}

double UeHspa::total_over_dpcch_db(double room_db) {
  const double dpcch_dbm = schedule_.config().uplink.power_control.max_power_dbm - room_db;
  dpcch2_power_ = dpcch2_ ? dpcch2_->power_over(dpcch_dbm) : 0;
  const double others = power_without_edch(dpcch_dbm);
  return db_from_power(others + (edch_ ? edch_->fit(power_from_db(room_db) - others) : 0));
}

void UeHspa::scaled(double by_db) {
  if (dpcch2_) {
    dpcch2_->scale(by_db);
  }
}

void UeHspa::add_step(IqSpan chips, const FramePosition& position, float dpcch_amplitude) {
  // The HS-DPCCH follows the DPCCH2 if there is one.
  const float reference = dpcch_amplitude * static_cast<float>(dpcch2_ ? std::sqrt(dpcch2_power_) : 1);
  if (dpcch2_) {
    dpcch2_->add_step(chips, position, reference);
  }
  if (hs_) {
    hs_->feedback().add_step(chips, position.slot_count * steps_per_slot + position.step_in_slot, reference,
                             active_dtx());
  }
  if (edch_) {
    edch_->add_step(chips, position, dpcch_amplitude);
  }
}

}  // namespace utra
