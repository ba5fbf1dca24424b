#include "utra/station/station.hpp"

#include "station/slot_steps.hpp"

namespace utra {

void Station::run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted) {
  for (int step = 0; step < steps_per_slot; ++step) {
    receive(StepOfSlot(received, step));
    transmit(StepOfSlot(transmitted, step));
  }
}

}  // namespace utra
