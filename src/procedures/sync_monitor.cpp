#include "procedures/sync_monitor.hpp"

#include <algorithm>
#include <utility>

#include "utra/core/units.hpp"

namespace utra {
namespace {

constexpr int bad_blocks_for_out_of_sync = 20;

}  // namespace

SyncMonitor::SyncMonitor(const SyncThresholds& thresholds)
    : q_in_(power_from_db(thresholds.q_in_db)), q_out_(power_from_db(thresholds.q_out_db)) {}

void SyncMonitor::block_received(bool crc_ok) {
  ++(crc_ok ? current_.good_blocks : current_.bad_blocks);
  bad_blocks_in_a_row_ = crc_ok ? 0 : std::min(bad_blocks_in_a_row_ + 1, bad_blocks_for_out_of_sync);
}

SyncIndication SyncMonitor::end_frame(double quality) {
  current_.quality = quality;
  std::copy_backward(history_.begin(), history_.end() - 1, history_.end());
  history_.front() = current_;
  current_ = {};
  frames_measured_ = std::min(frames_measured_ + 1, long_window_frames);
  return indication(
      frames_measured_ >= short_window_frames ? std::optional(over_last(short_window_frames).quality) : std::nullopt,
      over_last(long_window_frames).quality);
}

void SyncMonitor::field_measured(double quality) {
  fields_[field_count_++ % std::ssize(fields_)] = static_cast<float>(quality);
  frame_has_field_ = true;
}

void SyncMonitor::assume_in_sync() {
  fields_.fill(static_cast<float>(2 * q_in_));
  field_count_ = std::ssize(fields_);
  frames_established_ = long_window_frames;
}

double SyncMonitor::quality_of_fields(int count) const {
  const std::int64_t known = std::clamp<std::int64_t>(field_count_, 1, count);
  double sum = 0;
  for (std::int64_t age = 1; age <= known; ++age) {
    sum += fields_[floor_mod(field_count_ - age, static_cast<int>(fields_.size()))];
  }
  return sum / static_cast<double>(known);
}

// The first phase's 60 fields are 40 ms, or with algorithm 3 the 120 or 200 ms of Release 13.
SyncIndication SyncMonitor::end_frame_of_fields() {
  constexpr int short_fields = short_window_frames * slots_per_frame;
  const SyncIndication result =
      indication(field_count_ >= short_fields ? std::optional(quality_of_fields(short_fields)) : std::nullopt,
                 quality_of_fields(static_cast<int>(fields_.size())));
  return std::exchange(frame_has_field_, false) ? result : SyncIndication::none;
}

SyncIndication SyncMonitor::indication(std::optional<double> short_quality, double long_quality) {
  if (frames_established_ == long_window_frames) {
    return second_phase_indication(long_quality);
  }
  frames_established_ += established_ ? 1 : 0;
  return short_quality > q_in_ ? SyncIndication::in_sync : SyncIndication::none;
}

SyncMonitor::Frame SyncMonitor::over_last(int frames) const {
  Frame total;
  for (int age = 0; age < frames; ++age) {
    total.quality += history_[age].quality / frames;
    total.good_blocks += history_[age].good_blocks;
    total.bad_blocks += history_[age].bad_blocks;
  }
  return total;
}

SyncIndication SyncMonitor::second_phase_indication(double quality) {
  const Frame& latest = history_.front();
  const Frame window = over_last(long_window_frames);
  transmitter_allowed_ = transmitter_allowed_ ? quality >= q_out_ : quality > q_in_;

  const bool only_bad_blocks = window.bad_blocks > 0 && window.good_blocks == 0;
  if (quality < q_out_ || (only_bad_blocks && bad_blocks_in_a_row_ == bad_blocks_for_out_of_sync)) {
    return SyncIndication::out_of_sync;
  }
  const bool blocks_good = latest.good_blocks > 0 || (latest.bad_blocks == 0 && !only_bad_blocks);
  return quality > q_in_ && blocks_good ? SyncIndication::in_sync : SyncIndication::none;
}

}  // namespace utra
