#include "station/node_b/hspa/user_hspa.hpp"

#include "station/config_checks.hpp"

namespace utra {

UserHspa::UserHspa(ControlledLink& link, std::deque<Sector>& sectors, const NetworkConfig& network,
                   const Stagger& stagger, UserDownlink& downlink, const Reporter& report)
    : link_(link),
      report_(report),
      hs_cell_(serving_hs_cell(link.schedule().config())),
      in_serving_edch_set_(find_cell(network.cells, serving_edch_cell(link.schedule().config()))->nodeb ==
                           sectors.front().cell().nodeb) {
  const LinkSchedule& schedule = link.schedule();
  const LinkConfig& config = schedule.config();
  const auto serving = std::ranges::find(sectors, hs_cell_, [](const Sector& sector) { return sector.cell().id; });
  if (config.hsdpa && serving != sectors.end()) {
    HsSender& sender = hs_.emplace(schedule, serving->cell(), network.leads, Random(network.seed + 2).fork(config.id),
                                   config.mobile() && config.downlink.fractional ? &link.messages() : nullptr,
                                   serving->secondary_of(config.id));
    serving->enrol(sender);
    if (config.dpcch2) {
      dpcch2_.emplace(schedule, *config.dpcch2, sectors, serving->cell(), network.leads, stagger, sender, downlink);
    }
  }
  if (config.edch &&
      std::ranges::any_of(sectors, [](const Sector& sector) { return sector.cell().edch.has_value(); })) {
    const EdchSetup& setup = edch_setup_.emplace(schedule, network.leads);
    edch_.emplace(setup);
    EdchControlSender& control = edch_control_.emplace(setup, serving_edch_cell(config), in_serving_edch_set_, stagger);
    for (const Sector& sector : sectors) {
      control.prepare(sector.cell());
    }
  }
}

void UserHspa::restart() {
  if (edch_ && edch_control_) {
    edch_->restart();
    edch_control_->restart();
  }
}

void UserHspa::start(const Sector& sector, const Leg& leg) {
  if (dpcch2_ && sector.cell().id == hs_cell_) {
    dpcch2_->start(sector, leg);
  }
}

void UserHspa::receive(int steps_ago) {
  if (dpcch2_) {
    dpcch2_->receive(steps_ago);
  }
}

void UserHspa::chips_combined(std::int64_t step, const CombinedStep& chips) {
  if (hs_ && !dpcch2_) {
    hs_->feedback_received(step, chips);
  }
  const std::optional<EdchReceiver::Result> result = edch_ ? edch_->add_step(step, chips) : std::nullopt;
  if (result && edch_control_) {
    edch_control_->tti_received(*result);
    const bool ok = !result->block.empty();
    report_(HarqBlock{result->tti, result->bits, result->control.rsn, ok,
                      ok && link_.edch_block_received(result->block, floor_div(step, steps_per_frame)),
                      in_serving_edch_set_});
  }
}

void UserHspa::add_step(const UserDownlink::Branch& branch, Turn turn, bool in_sync) {
  Sector& sector = branch.sector;
  const CellConfig& cell = sector.cell();
  const std::int64_t step = sector.step(turn);
  if (hs_ && cell.id == hs_cell_) {
    const bool heard = branch.leg != nullptr && (dpcch2_ ? dpcch2_->heard() : in_sync);
    hs_->set_link(heard ? std::optional(branch.leg->offset_steps) : std::nullopt);
    hs_->add_step(sector.sum(turn), step, branch.border_weights);
  }
  if (branch.leg == nullptr) {
    return;
  }
  if (dpcch2_ && cell.id == hs_cell_) {
    dpcch2_->add_step(sector.sum(turn), FramePosition(step - branch.leg->offset_steps));
  }
  if (edch_control_ && cell.edch) {
    edch_control_->set_room(power_from_db(cell.edch->max_received_dbm) /
                            std::max(sector.reception(0).power_mw[0], 1e-25F));
    edch_control_->add_step(sector.sum(turn), cell, step, branch.leg->offset_steps);
  }
}

}  // namespace utra
