#pragma once

#include <array>

#include "runtime/order_box.hpp"
#include "utra/station/station.hpp"

namespace utra {

/// A stretch of a first antenna, long enough for a whole slot with room around it.
struct Snapshot {
  SampleTime start = 0;
  IqBuffer samples{22 * samples_per_step};
};

/// Passes a driver's calls on to a station, times them, and copies samples when they have been ordered.
/// Another thread reads its results.
class WatchedStation final : public Station {
 public:
  static constexpr double bin_us = 25;
  /// The last bin has all longer slots too.
  static constexpr std::size_t bins = 41;

  explicit WatchedStation(Station& station) : station_(station) {}

  [[nodiscard]] int receive_antennas() const override { return station_.receive_antennas(); }
  [[nodiscard]] int transmit_antennas() const override { return station_.transmit_antennas(); }
  [[nodiscard]] int lead_slots() const override { return station_.lead_slots(); }
  void receive(std::span<const ConstIqSpan> antennas) override;
  void transmit(std::span<const IqSpan> antennas) override;
  void run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted) override;
  void last_slot_dropped() override;

  OrderBox<Snapshot>& received() { return received_.box; }
  OrderBox<Snapshot>& sent() { return sent_.box; }
  [[nodiscard]] std::int64_t slots_in_bin(std::size_t bin) const { return slot_times_[bin]; }
  [[nodiscard]] std::int64_t late_slots() const { return late_slots_; }

 private:
  struct Tap {
    /// Empty `samples` are silence.
    void pass(ConstIqSpan samples, std::size_t count);

    SampleTime time;
    OrderBox<Snapshot> box;
    Snapshot* snapshot = nullptr;
    std::size_t filled = 0;
  };

  void count_slot(double duration_s);

  Station& station_;
  Tap received_{receive_start};
  Tap sent_{0};
  double slot_so_far_s_ = 0;
  std::array<std::atomic<std::int64_t>, bins> slot_times_{};
  std::atomic<std::int64_t> late_slots_ = 0;
};

}  // namespace utra
