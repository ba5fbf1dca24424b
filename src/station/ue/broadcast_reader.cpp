#include "station/ue/broadcast_reader.hpp"

#include "core/require.hpp"
#include "station/common_channel_setup.hpp"

namespace utra {

const BroadcastConfig* wanted_broadcast(const CellConfig& cell, const UeCommonConfig& ue) {
  const std::optional<BroadcastConfig>& broadcast = cell.common.broadcast;
  return ue.receives_broadcast && broadcast && broadcast->service == ue.service ? &*broadcast : nullptr;
}

BroadcastReader::BroadcastReader(const UeContext& context, const BroadcastConfig& broadcast)
    : report_(context.report),
      period_frames_(std::max(context.config.link.common.combining_period_frames, broadcast.tti_frames)),
      combiner_(broadcast.sccpch.format().frame_data_bits(), depth_frames),
      decoder_(broadcast_plan(broadcast)) {
  const UeCommonConfig& ue = context.config.link.common;
  // The delay that a UE must cope with is a TTI and a slot (recalled).
  limits_ = {ue.max_combined_cells,
             ue.max_delay_slots.value_or(broadcast.tti_frames * slots_per_frame + 1) * steps_per_slot};
  for (const CellConfig& cell : context.config.cells) {
    if (const BroadcastConfig* own = wanted_broadcast(cell, ue)) {
      require(same_transport(*own, broadcast), "cell {} sends service {} in another format than the other cells",
              cell.id, ue.service);
      const CommonChannelSetup setup = sccpch_setup(cell, own->sccpch);
      branches_.push_back({cell.id, service_origin_steps(cell, *own),
                           cell.start_steps + setup.offset_steps + own->delay_frames * steps_per_frame,
                           own->sccpch.level_db - cell.cpich_db,
                           PlainChannelDemodulator(setup.layout, setup.amplitude)});
    }
  }
}

bool BroadcastReader::Branch::running() const {
  return cell != nullptr && cell->tracked() && cell->knows_sfn() && cell->acquisitions() == acquisition;
}

BroadcastReader::Branch* BroadcastReader::branch_of(const MonitoredCell& cell) {
  const auto found = std::find_if(branches_.begin(), branches_.end(),
                                  [&](const Branch& branch) { return branch.id == cell.config().id; });
  return found == branches_.end() ? nullptr : &*found;
}

void BroadcastReader::restart() {
  periods_.fill({});
  reported_mask_ = 0;
  combiner_.restart();
}

void BroadcastReader::start(Branch& branch, const MonitoredCell& cell) {
  constexpr int cycle_steps = sfn_period * steps_per_frame;
  std::int64_t offset = cell.sfn_offset_steps() - branch.origin_steps;
  // The SFN gives a cell's count only to whole cycles, so that of a running branch settles which.
  const auto other = std::find_if(branches_.begin(), branches_.end(), [](const Branch& b) { return b.running(); });
  if (other != branches_.end()) {
    const std::int64_t apart =
        other->demodulator.position(other->cell->rake()).frame * steps_per_frame - (cell.rake().step() + offset);
    offset += floor_div(apart + cycle_steps / 2, cycle_steps) * cycle_steps;
  } else {
    restart();
  }
  branch.demodulator.start(cell.rake(), offset);
  branch.cell = &cell;
  branch.acquisition = cell.acquisitions();
  branch.reading = false;
}

void BroadcastReader::despread(const MonitoredCell& cell) {
  Branch* const branch = branch_of(cell);
  if (branch == nullptr) {
    return;
  }
  if (!branch->running()) {
    start(*branch, cell);
  }
  if (const FramePosition position = branch->demodulator.position(cell.rake()); position.step_in_frame == 0) {
    branch->reading = set_for(position.frame).has(branch->id);
  }
  if (branch->reading) {
    branch->demodulator.despread(cell.rake());
  }
}

void BroadcastReader::advance(const MonitoredCell& cell) {
  Branch* const branch = branch_of(cell);
  if (branch == nullptr || !branch->running()) {
    return;
  }
  // The service has one format, so no TFCI is needed, and a block that fades away counts as bad.
  if (const std::optional<SoftFrame> copy = branch->demodulator.advance(cell.rake())) {
    combiner_.add(*copy, set_for(copy->frame).cells, [&](std::int64_t frame, std::span<const SoftBit> sum) {
      decoder_.decode_frame(sum, frame, 0, *this);
    });
  }
}

const CombiningSet& BroadcastReader::set_for(std::int64_t frame) {
  const std::int64_t number = floor_div(frame, period_frames_);
  Period& period = periods_[floor_mod(number, std::ssize(periods_))];
  if (period.number != number) {
    period = {number, choose_set(number * period_frames_)};
  }
  return period.set;
}

CombiningSet BroadcastReader::choose_set(std::int64_t first_frame) {
  std::array<CombiningCandidate, max_cells> candidates;
  std::size_t count = 0;
  for (const Branch& branch : branches_) {
    if (branch.running() && branch.demodulator.first_frame() <= first_frame && count < candidates.size()) {
      candidates[count++] = {branch.id, branch.cell->rscp_dbm() + branch.over_cpich_db, branch.start_steps};
    }
  }
  const CombiningSet set = choose_combining_set(std::span(candidates).first(count), limits_);
  if (set.mask != reported_mask_) {
    reported_mask_ = set.mask;
    report_.event("combining-set", {"frame", floor_mod(first_frame, sfn_period)}, {"cells", set.cells},
                  {"cell_mask", set.mask}, {"delay_chips", set.delay_steps * chips_per_step});
  }
  return set;
}

void BroadcastReader::deliver_block(std::span<const Bit> block, const BlockId& /*id*/, bool crc_ok) {
  report_(OtherBlock{"mtch", static_cast<int>(block.size()), crc_ok});
}

}  // namespace utra
