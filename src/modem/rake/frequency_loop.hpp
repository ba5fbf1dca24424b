#pragma once

#include <utility>

#include "modem/rake/finger.hpp"

namespace utra {

/// Follows a carrier offset of up to about 1.5 kHz from the turning of the pilots, and takes it out of the symbols.
class FrequencyLoop {
 public:
  explicit FrequencyLoop(int memory_slots) : memory_slots_(memory_slots) {}

  void restart();

  /// The factor for the symbols of the next step.
  Complex next_correction() {
    // The last factor keeps the magnitude at 1.
    correction_ *= step_turn_ * (1.5F - 0.5F * std::norm(correction_));
    return correction_;
  }

  /// Call after a slot that ends before step `end` and, like the one before it, had no lost step.
  void end_slot(const FingerSet& fingers, std::int64_t end, float confidence);

  [[nodiscard]] double offset_hz() const { return offset_hz_; }

  /// Hands the offset over to a caller that removes it from the samples from now on.
  double take_offset_hz() {
    step_turn_ = 1;
    return std::exchange(offset_hz_, 0);
  }

 private:
  void set_offset_hz(double offset_hz);

  int memory_slots_;
  int slots_ = 0;
  double offset_hz_ = 0;
  Complex step_turn_ = 1;
  Complex correction_ = 1;
};

}  // namespace utra
