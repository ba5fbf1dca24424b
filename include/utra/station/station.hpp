#pragma once

#include <span>

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// A UE or a Node B, as a driver sees it: samples in and samples out, a step (512 samples) at a time.
///
/// Transmit steps follow each other from time 0, and receive steps from `receive_start`. A driver first makes
/// `lead_steps(lead_slots)` transmit calls, and then one after each receive call. Neither call allocates or throws.
class Station {
 public:
  /// The receiver lags by a few samples more than whole steps, so that a simulated path can be interpolated.
  static constexpr SampleTime receive_start = -16;

  /// With no lead, one step meets the timing of TS 25.214 annex B.1. Each slot of lead delays each loop's reaction
  /// at this station by exactly one slot.
  static constexpr int lead_steps(int lead_slots) { return 1 + lead_slots * steps_per_slot; }

  virtual ~Station() = default;

  [[nodiscard]] virtual int receive_antennas() const = 0;
  [[nodiscard]] virtual int transmit_antennas() const = 0;
  [[nodiscard]] virtual int lead_slots() const = 0;

  /// Takes a step from each antenna. No antennas at all means that the step was lost.
  virtual void receive(std::span<const ConstIqSpan> antennas) = 0;

  /// Writes a step for each antenna. With no antennas, the step is skipped and only time moves on.
  virtual void transmit(std::span<const IqSpan> antennas) = 0;

  /// The last ten steps written came too late to go on the air, so the far end's answer to them means nothing.
  virtual void last_slot_dropped() {}

  /// Ten calls of receive() and transmit() in turn, with a slot of samples on each antenna. A station may be quicker.
  virtual void run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted);
};

}  // namespace utra
