#pragma once

#include <memory>

#include "utra/station/controller.hpp"
#include "utra/station/jobs.hpp"
#include "utra/station/loop_change.hpp"
#include "utra/station/reports.hpp"
#include "utra/station/station.hpp"

namespace utra {

/// A Node B: the common channels of its cells, and both directions of each radio link set.
/// Its antennas are those of its cells, one cell after the other. Its time 0 is the start of its earliest cell.
class NodeB final : public Station {
 public:
  /// The first chip of the first frame peaks at this time, after the leading tail of its pulse.
  static constexpr SampleTime frame_origin = 24;

  /// The Node B `number` of a controller. Throws InputError for a configuration that cannot work.
  /// `controller` and `observer` must outlive the station.
  NodeB(Controller& controller, int number, StationObserver& observer);

  /// A Node B with a controller of its own. All cells must be its sectors.
  NodeB(const NetworkConfig& config, StationObserver& observer, const TrafficByLink& traffic = {});
  ~NodeB() override;

  [[nodiscard]] int receive_antennas() const override;
  [[nodiscard]] int transmit_antennas() const override;
  [[nodiscard]] int lead_slots() const override;
  void receive(std::span<const ConstIqSpan> antennas) override;
  void transmit(std::span<const IqSpan> antennas) override;
  void last_slot_dropped() override;
  void run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted) override;

  /// From now on, run_slot() shares the users among `crew`, which must outlive those calls. Samples and reports are the
  /// same for any crew. Reports come on the caller's thread; the traffic callbacks of different links may run at once.
  void set_crew(Crew& crew);

  /// It holds for all Node Bs of the controller. Throws InputError, and then changes nothing.
  void change_loops(int link, const LoopChange& change);

 private:
  struct Parts;
  std::unique_ptr<Controller> own_controller_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace utra
