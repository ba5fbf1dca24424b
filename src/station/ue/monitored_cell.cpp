#include "station/ue/monitored_cell.hpp"

namespace utra {
namespace {

constexpr double least_level_mw = 1e-30;

}  // namespace

MonitoredCell::MonitoredCell(const CellConfig& config, int filter_frames, int antennas)
    : config_(config), filter_frames_(filter_frames), tracker_(config.scrambling_code, 0, 0, antennas) {
  if (config.idle_periods) {
    idle_periods_.emplace(*config.idle_periods);
  }
}

void MonitoredCell::start(double frame_start_samples, SampleTime from, double drift_samples_per_slot) {
  stop();
  tracker_.start(frame_start_samples, from, drift_samples_per_slot);
  bch_.restart(rake().step());
  tracked_ = true;
  ++acquisitions_;
}

void MonitoredCell::stop() {
  tracked_ = false;
  sfn_offset_steps_.reset();
  failed_bch_blocks_ = measured_frames_ = 0;
}

bool MonitoredCell::idle_at(std::int64_t step) const {
  return idle_periods_ && sfn_offset_steps_ && idle_periods_->idle(step + *sfn_offset_steps_);
}

double MonitoredCell::rscp_dbm() const {
  return db_from_power(std::max(measured_frames_ > 0 ? rscp_mw_ : pilot_power_mw(), least_level_mw));
}

double MonitoredCell::ec_no_db() const {
  return rscp_dbm() - db_from_power(std::max(total_mw_, least_level_mw));
}

void MonitoredCell::end_step(const DownlinkFrontEnd& front_end) {
  if (!knows_sfn()) {
    read_bch(front_end.antennas().front().end());
  }
  if (floor_mod(rake().step(), steps_per_frame) == 0 && !rake().step_lost()) {
    const double gain = 1.0 / std::min(++measured_frames_, filter_frames_);
    rscp_mw_ += gain * (pilot_power_mw() - rscp_mw_);
    total_mw_ += gain * (rake().received_power_mw() - total_mw_);
  }
}

void MonitoredCell::read_bch(SampleTime now) {
  const std::optional<BchResult> result = bch_.advance(rake());
  if (!result) {
    return;
  }
  if (!result->crc_ok) {
    ++failed_bch_blocks_;
    return;
  }
  // The SFN tells the running count only modulo its cycle. Take the cell to have started about when the UE did.
  const std::int64_t expected = config_.first_sfn + now / samples_per_frame;
  const int sfn = bch_sfn(result->block);
  const std::int64_t cycles = std::max<std::int64_t>(floor_div(expected - sfn + sfn_period / 2, sfn_period), 0);
  sfn_offset_steps_ = (sfn + cycles * sfn_period - result->first_frame) * steps_per_frame;
}

}  // namespace utra
