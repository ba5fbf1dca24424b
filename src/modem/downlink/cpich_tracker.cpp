#include "modem/downlink/cpich_tracker.hpp"

#include "modem/symbols.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {

CpichTracker::CpichTracker(int primary_code, int secondary_scrambling_code, int channelisation_code,
                           int receive_antennas)
    : rake_({.receive_antennas = receive_antennas, .transmit_antennas = 2, .pilot_code = channelisation_code},
            downlink_scrambling_code(primary_code_number(primary_code) + secondary_scrambling_code)),
      sch_remover_(primary_code) {}

void CpichTracker::start(double frame_start_samples, SampleTime from, double drift_samples_per_slot) {
  const double slot_samples = samples_per_slot + drift_samples_per_slot;
  const double slots = std::ceil((static_cast<double>(from) - frame_start_samples) / slot_samples);
  rake_.restart(static_cast<std::int64_t>(slots) * steps_per_slot, frame_start_samples + slots * slot_samples,
                drift_samples_per_slot);
  rake_.add_finger(0);
  sch_remover_.restart();
}

void CpichTracker::start_beside(const Rake& other) {
  const std::int64_t step = other.step() + floor_mod(-other.step(), steps_per_slot);
  rake_.restart(step, other.first_path_position(step), other.drift_samples_per_slot());
  rake_.add_finger(0);
  sch_remover_.restart();
}

void CpichTracker::begin_step(const DownlinkFrontEnd& front_end, bool idle) {
  rake_.descramble(front_end.antennas(), idle);
  if (floor_mod(rake_.step(), steps_per_slot) == 0 && !rake_.step_lost()) {
    sch_remover_.remove(rake_);
  }
}

void CpichTracker::end_step(const DownlinkFrontEnd& front_end) {
  rake_.observe({cpich_symbols(floor_mod(rake_.step(), steps_per_frame))});
  if (!rake_.search_due()) {
    return;
  }
  // The antennas' patterns take turns, so the profile holds the paths of both.
  std::array<Complex, 4> pilots;
  const int first_symbol = floor_mod(rake_.step() - steps_per_slot, steps_per_frame);
  for (std::size_t n = 0; n < pilots.size(); ++n) {
    pilots[n] = cpich_symbols(first_symbol + static_cast<int>(n))[search_antenna_];
  }
  search_antenna_ ^= 1;
  rake_.search(front_end.antennas(), pilots);
}

}  // namespace utra
