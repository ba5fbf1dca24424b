#pragma once

#include <memory>

#include "utra/station/config.hpp"
#include "utra/station/jobs.hpp"
#include "utra/station/loop_change.hpp"
#include "utra/station/reports.hpp"
#include "utra/station/station.hpp"
#include "utra/station/traffic.hpp"

namespace utra {

/// A UE. It finds its cell, reads the SFN from the BCH and then sets up and holds its dedicated channel,
/// at once or by paging and random access.
class Ue final : public Station {
 public:
  /// Throws InputError for a configuration that cannot work. `observer` and `jobs` must outlive the station,
  /// and `jobs` must have no job of it running when it goes.
  Ue(const UeConfig& config, StationObserver& observer, JobRunner& jobs, const LinkTraffic& traffic = {});
  ~Ue() override;

  [[nodiscard]] int receive_antennas() const override;
  [[nodiscard]] int transmit_antennas() const override { return 1; }
  [[nodiscard]] int lead_slots() const override;
  void receive(std::span<const ConstIqSpan> antennas) override;
  void transmit(std::span<const IqSpan> antennas) override;
  void last_slot_dropped() override;

  /// Makes the two stations one UE with two uplink frequencies. Call it before either runs. Throws InputError unless
  /// the other's link is configured as this one's secondary uplink.
  void add_secondary_uplink(Ue& secondary);

  /// Throws InputError, and then changes nothing.
  void change_loops(const LoopChange& change);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace utra
