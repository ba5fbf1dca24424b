#pragma once

#include "modem/downlink/downlink_front_end.hpp"
#include "modem/downlink/sch_remover.hpp"

namespace utra {

/// A rake on a cell's CPICH. It always estimates two transmit antennas; an absent one fades out by itself.
class CpichTracker {
 public:
  /// The two other codes pick a secondary CPICH.
  explicit CpichTracker(int primary_code, int secondary_scrambling_code = 0, int channelisation_code = 0,
                        int receive_antennas = 1);

  /// Starts with the first slot after `from`, given that frame 0 starts at `frame_start_samples` on a path.
  void start(double frame_start_samples, SampleTime from, double drift_samples_per_slot = 0);

  /// Starts with the next slot of a rake on the same cell, on its step count and its first path.
  void start_beside(const Rake& other);

  /// Takes the next step if it has arrived. `despread(rake)` lets the cell's channels read its chips.
  /// In an `idle` step, the cell is silent.
  template <typename Despread>
  bool advance(const DownlinkFrontEnd& front_end, Despread despread, bool idle = false) {
    if (!rake_.ready(front_end.antennas())) {
      return false;
    }
    begin_step(front_end, idle);
    despread(std::as_const(rake_));
    end_step(front_end);
    return true;
  }

  /// Moves the carrier offset that the rake has found into the front end.
  void steer(DownlinkFrontEnd& front_end) {
    front_end.set_frequency_offset_hz(front_end.frequency_offset_hz() + rake_.frequency().take_offset_hz());
  }

  [[nodiscard]] const Rake& rake() const { return rake_; }
  [[nodiscard]] const SchRemover::Estimate& sch() const { return sch_remover_.estimate(); }

 private:
  void begin_step(const DownlinkFrontEnd& front_end, bool idle);
  void end_step(const DownlinkFrontEnd& front_end);

  Rake rake_;
  SchRemover sch_remover_;
  int search_antenna_ = 0;
};

}  // namespace utra
