#pragma once

#include <algorithm>

#include "modem/rake/search_pace.hpp"

namespace utra {

/// In which slots a user does its heavy work, so that the users of a Node B take turns.
struct Stagger {
  int user = 0;
  int users = 1;

  /// No more than two users search in one slot.
  [[nodiscard]] int search_period_slots() const { return std::max(SearchPace::least_period_slots, users / 2); }
  [[nodiscard]] int search_phase_slots() const { return user; }

  /// After a frame has been demodulated. It is still decoded before the next one has ended.
  [[nodiscard]] int decoding_delay_steps() const { return user % 12 * steps_per_slot; }

  /// Before a frame is sent.
  [[nodiscard]] int encoding_lead_steps() const { return user % slots_per_frame * steps_per_slot; }
};

}  // namespace utra
