#pragma once

#include <algorithm>
#include <cstdint>

#include "utra/core/units.hpp"

namespace utra {

/// When a rake looks for paths: often while they come and go, and seldom once they have stayed in place for a while.
/// A search costs as much as ten slots of everything else that the rake does.
class SearchPace {
 public:
  static constexpr int least_period_slots = 4;

  /// Searches fall on every `period_slots`th slot at most, counted from `phase_slots`.
  SearchPace(int period_slots, int phase_slots)
      : period_steps_(period_slots * steps_per_slot), phase_steps_(phase_slots * steps_per_slot) {}

  void restart(std::int64_t step) {
    next_chance_ = step + period_steps_ - floor_mod(step - phase_steps_, period_steps_);
    stir(step);
  }

  /// A path has come or gone.
  void stir(std::int64_t step) { calm_from_ = step + restless_steps; }
  [[nodiscard]] bool calm(std::int64_t step) const { return step >= calm_from_; }

  /// Call at the start of each slot. A weak signal may have moved to a path without a finger.
  bool due(std::int64_t step, bool signal_weak) {
    if (step < next_chance_) {
      return false;
    }
    next_chance_ += period_steps_;
    if (calm(step) && !signal_weak && step < last_search_ + calm_period_steps) {
      return false;
    }
    last_search_ = step;
    return true;
  }

 private:
  /// Three jumps of the birth-death channel.
  static constexpr int restless_steps = 60 * steps_per_frame;
  static constexpr int calm_period_steps = 40 * steps_per_slot;

  int period_steps_;
  int phase_steps_;
  std::int64_t next_chance_ = 0;
  std::int64_t last_search_ = 0;
  std::int64_t calm_from_ = 0;
};

}  // namespace utra
