#include "lab/dashboard/watched_station.hpp"

#include <utility>

#include "runtime/clocks.hpp"

namespace utra {

void WatchedStation::Tap::pass(ConstIqSpan samples, std::size_t count) {
  if (snapshot == nullptr && (snapshot = box.begin_filling()) != nullptr) {
    snapshot->start = time;
    filled = 0;
  }
  time += static_cast<SampleTime>(count);
  if (snapshot == nullptr) {
    return;
  }
  const IqSpan room = snapshot->samples.subspan(filled, std::min(count, snapshot->samples.size() - filled));
  samples.size == 0 ? fill_zero(room) : copy_samples(room, samples.first(room.size));
  filled += room.size;
  if (filled == snapshot->samples.size()) {
    snapshot = nullptr;
    box.end_filling();
  }
}

void WatchedStation::count_slot(double duration_s) {
  ++slot_times_[std::min(static_cast<std::size_t>(duration_s * 1e6 / bin_us), bins - 1)];
}

void WatchedStation::receive(std::span<const ConstIqSpan> antennas) {
  received_.pass(antennas.empty() ? ConstIqSpan() : antennas.front(), samples_per_step);
  slot_so_far_s_ -= wall_time_s();
  station_.receive(antennas);
  slot_so_far_s_ += wall_time_s();
}

void WatchedStation::transmit(std::span<const IqSpan> antennas) {
  slot_so_far_s_ -= wall_time_s();
  station_.transmit(antennas);
  slot_so_far_s_ += wall_time_s();
  sent_.pass(antennas.empty() ? IqSpan() : antennas.front(), samples_per_step);
  if (sent_.time % samples_per_slot == 0) {
    count_slot(std::exchange(slot_so_far_s_, 0));
  }
}

void WatchedStation::run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted) {
  received_.pass(received.empty() ? ConstIqSpan() : received.front(), samples_per_slot);
  const double began_s = wall_time_s();
  station_.run_slot(received, transmitted);
  transmitted.empty() ? void(++late_slots_) : count_slot(wall_time_s() - began_s);
  sent_.pass(transmitted.empty() ? IqSpan() : transmitted.front(), samples_per_slot);
}

void WatchedStation::last_slot_dropped() {
  ++late_slots_;
  station_.last_slot_dropped();
}

}  // namespace utra
