#pragma once

#include <optional>

#include "modem/downlink/bch_receiver.hpp"
#include "modem/downlink/cpich_tracker.hpp"
#include "modem/search/cell_searcher.hpp"
#include "utra/station/config.hpp"

namespace utra {

/// A cell that the UE follows on its primary CPICH. It reads the SFN and measures the level.
class MonitoredCell {
 public:
  /// `config` must outlive it. The measurements have a memory of `filter_frames`.
  MonitoredCell(const CellConfig& config, int filter_frames, int antennas = 1);

  /// Starts on what a search has found, with the first slot after `from`.
  void start(double frame_start_samples, SampleTime from, double drift_samples_per_slot);
  void stop();

  /// Takes the next step if it has arrived. `despread()` lets the cell's channels read the rake's chips.
  template <typename Despread>
  bool advance(const DownlinkFrontEnd& front_end, Despread despread) {
    const auto despread_all = [&](const Rake& rake) {
      if (!knows_sfn()) {
        bch_.despread(rake);
      }
      despread();
    };
    if (!tracked_ || !tracker_.advance(front_end, despread_all, idle_at(rake().step()))) {
      return false;
    }
    end_step(front_end);
    return true;
  }

  void steer(DownlinkFrontEnd& front_end) { tracker_.steer(front_end); }

  [[nodiscard]] const CellConfig& config() const { return config_; }
  [[nodiscard]] const CpichTracker& tracker() const { return tracker_; }
  [[nodiscard]] const Rake& rake() const { return tracker_.rake(); }
  [[nodiscard]] bool tracked() const { return tracked_; }
  [[nodiscard]] int acquisitions() const { return acquisitions_; }
  [[nodiscard]] bool knows_sfn() const { return sfn_offset_steps_.has_value(); }
  [[nodiscard]] int failed_bch_blocks() const { return failed_bch_blocks_; }

  /// The rake's step count plus this is the cell's own, whose frames go on from its first SFN. Whole frames.
  [[nodiscard]] std::int64_t sfn_offset_steps() const { return sfn_offset_steps_.value_or(0); }

  /// Whether a step of the rake's count lies in an idle period (TS 25.214 8).
  [[nodiscard]] bool idle_at(std::int64_t step) const;

  /// The CPICH at each antenna, of late.
  [[nodiscard]] double pilot_power_mw() const { return rake().pilot_power_mw() / rake().fingers().receive_antennas; }

  /// CPICH RSCP and Ec/No (TS 25.215 5.1.1, 5.1.5), filtered.
  [[nodiscard]] double rscp_dbm() const;
  [[nodiscard]] double ec_no_db() const;
  [[nodiscard]] int measured_frames() const { return measured_frames_; }

 private:
  void end_step(const DownlinkFrontEnd& front_end);
  void read_bch(SampleTime now);

  const CellConfig& config_;
  int filter_frames_;
  CpichTracker tracker_;
  BchReceiver bch_;
  std::optional<IdlePeriods> idle_periods_;
  bool tracked_ = false;
  int acquisitions_ = 0;
  std::optional<std::int64_t> sfn_offset_steps_;
  int failed_bch_blocks_ = 0;
  int measured_frames_ = 0;
  double rscp_mw_ = 0;
  double total_mw_ = 0;
};

}  // namespace utra
