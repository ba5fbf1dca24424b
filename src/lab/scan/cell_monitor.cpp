#include "lab/scan/cell_monitor.hpp"

namespace utra {
namespace {

/// A TTI may lack this much at either end of the recording and still count as whole.
constexpr double edge_tolerance_s = 16 / chip_rate_hz;
constexpr double tti_s = bch_tti_frames * frame_duration_s;

/// A frame that starts a hair before the first sample starts with it.
double first_boundary_s(double frame_start_samples) {
  const double start = std::fmod(frame_start_samples, samples_per_frame);
  return samples_per_frame - start < 0.5 ? 0 : start / sample_rate_hz;
}

}  // namespace

CellMonitor::CellMonitor(const FoundCell& cell, SampleTime start)
    : start_(start),
      front_end_(start),
      tracker_(cell.scrambling_code),
      cell_{cell.scrambling_code, first_boundary_s(static_cast<double>(start) + cell.frame_start_samples),
            cell.frequency_offset_hz, cell.ec_no_db, cell.has_sch} {
  front_end_.set_frequency_offset_hz(cell.frequency_offset_hz);
  tracker_.start(static_cast<double>(start) + cell.frame_start_samples, start - samples_per_slot);
  bch_.restart(tracker_.rake().step());
}

void CellMonitor::push(ConstIqSpan step) {
  front_end_.push(step);
  advance();
}

void CellMonitor::advance() {
  while (tracker_.advance(front_end_, [&](const Rake& rake) { bch_.despread(rake); })) {
    if (const std::optional<BchResult> result = bch_.advance(tracker_.rake())) {
      const double time_s = tracker_.rake().first_path_position(result->first_frame * steps_per_frame) / sample_rate_hz;
      cell_.bch.push_back({time_s, result->crc_ok, std::nullopt, result->block});
    }
  }
  tracker_.steer(front_end_);
}

ScannedCell CellMonitor::finish(SampleTime end) {
  // Silence brings the last chips through the filter, and lost steps the last symbols through the rake.
  push(IqBuffer(samples_per_step).span());
  for (int step = 0; step < CodeChannel::usual_depth_steps; ++step) {
    front_end_.push_gap();
    advance();
  }
  std::erase_if(cell_.bch, [&](const ScannedBlock& block) {
    return !block.crc_ok && (block.time_s < static_cast<double>(start_) / sample_rate_hz - edge_tolerance_s ||
                             block.time_s + tti_s > static_cast<double>(end) / sample_rate_hz + edge_tolerance_s);
  });
  keep_blocks_of_one_phase();
  return cell_;
}

// Until a block was good, the receiver tried every pair of frames. Half of those were not TTIs.
void CellMonitor::keep_blocks_of_one_phase() {
  std::vector<ScannedBlock>& blocks = cell_.bch;
  const auto good = std::find_if(blocks.begin(), blocks.end(), [](const ScannedBlock& block) { return block.crc_ok; });
  if (blocks.empty()) {
    return;
  }
  ScannedBlock anchor = good != blocks.end() ? *good : blocks.front();
  std::vector<ScannedBlock> kept;
  for (ScannedBlock block : blocks) {
    anchor = block.crc_ok ? block : anchor;
    const std::int64_t frames = std::llround((block.time_s - anchor.time_s) / frame_duration_s);
    if (frames % bch_tti_frames == 0) {
      block.sfn = anchor.crc_ok ? std::optional(floor_mod(bch_sfn(anchor.bits) + frames, sfn_period)) : std::nullopt;
      block.time_s = std::max(block.time_s, 0.0);
      kept.push_back(block);
    }
  }
  blocks = std::move(kept);
}

}  // namespace utra
