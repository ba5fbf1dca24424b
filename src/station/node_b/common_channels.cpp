#include "station/node_b/common_channels.hpp"

#include "coding/system_information.hpp"

namespace utra {

CommonChannels::CommonChannels(const CellConfig& cell, std::span<const OvsfCode> used_codes, Random random,
                               const Reporter& report)
    : report_(report),
      scrambling_code_(cell.scrambling_code),
      fill_to_mw_(cell.ocns ? power_from_db(cell.power_dbm) : 0),
      cpich_mw_(power_from_db(cell.cpich_power_dbm())),
      pccpch_mw_(power_from_db(cell.power_dbm + cell.pccpch_db)),
      sch_mw_(cell.sch_db ? power_from_db(cell.power_dbm + *cell.sch_db) : 0),
      uplink_interference_dbm_(cell.access.rach.value_or(RachConfig()).uplink_interference_dbm),
      cpich_(cpich_mw_),
      pccpch_(pccpch_mw_),
      ocns_(used_codes, random) {
  if (const std::optional<SecondaryCpichConfig>& secondary = cell.secondary_cpich) {
    secondary_cpich_mw_ = power_from_db(cell.power_dbm + secondary->level_db);
    secondary_cpich_.emplace(secondary_cpich_mw_, OvsfCode{256, secondary->channelisation_code},
                             secondary->secondary_scrambling_code, secondary->phase());
  }
  if (cell.idle_periods) {
    idle_periods_.emplace(*cell.idle_periods);
  }
  load_bch(cell.first_sfn);
}

void CommonChannels::load_bch(std::int64_t frame) {
  pccpch_.set_block(
      system_information(floor_mod(frame - frame % bch_tti_frames, sfn_period), uplink_interference_dbm_));
}

void CommonChannels::finish_step(DownlinkModulator& modulator, CodeSum& sum, std::int64_t step, bool skipped) {
  const FramePosition position(step);
  if (position.step_in_frame == 0 && position.frame % bch_tti_frames == 0) {
    load_bch(position.frame);
  }
  const double common_mw = cpich_mw_ + secondary_cpich_mw_ + (position.step_in_slot == 0 ? sch_mw_ : pccpch_mw_);
  ocns_.add_step(sum, fill_to_mw_ > 0 ? fill_to_mw_ - common_mw - sum.power_mw() : 0);
  if (in_idle_period(step) || skipped) {
    return;
  }
  cpich_.add_step(sum, position);
  if (secondary_cpich_) {
    secondary_cpich_->add_step(sum, position);
  }
  pccpch_.add_step(sum, position);
  modulator.spread(sum, position.step_in_frame);
  add_sch_step(modulator, position, scrambling_code_, sch_mw_);
}

bool CommonChannels::in_idle_period(std::int64_t step) {
  const bool idle = idle_periods_ && idle_periods_->idle(step);
  if (idle && !idle_periods_->idle(step - 1)) {
    const FramePosition position(step);
    report_.event("idle-period", {"sfn", floor_mod(position.frame, sfn_period)}, {"symbol", position.step_in_frame});
  }
  return idle;
}

}  // namespace utra
