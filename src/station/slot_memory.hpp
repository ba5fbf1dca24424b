#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include "utra/core/units.hpp"

namespace utra {

/// Remembers a value for each of the last slots, by default over more than the longest loop delay.
template <typename Value, int size = 128>
class SlotMemory {
 public:
  void put(std::int64_t slot_count, Value value) { at(slot_count) = value; }

  /// The slot's value, which is new if it had none.
  Value& at(std::int64_t slot_count) {
    Entry& entry = entries_[floor_mod(slot_count, size)];
    if (entry.slot_count != slot_count) {
      entry.slot_count = slot_count;
      entry.value = {};
    }
    return entry.value;
  }

  [[nodiscard]] std::optional<Value> get(std::int64_t slot_count) const {
    const Entry& entry = entries_[floor_mod(slot_count, size)];
    return entry.slot_count == slot_count ? std::optional(entry.value) : std::nullopt;
  }

 private:
  struct Entry {
    std::int64_t slot_count = std::numeric_limits<std::int64_t>::min();
    Value value{};
  };

  std::array<Entry, size> entries_;
};

}  // namespace utra
