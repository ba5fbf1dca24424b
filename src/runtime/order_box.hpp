#pragma once

#include <atomic>

namespace utra {

/// One thread orders a value, and the first of any others that can serve the order fills it. Nobody waits.
template <typename Value>
class OrderBox {
 public:
  /// `key` is 0 or more. It replaces an order that nobody has begun on, and drops a value that was not taken.
  void order(int key = 0) {
    if (int state = state_; state != filling) {
      state_.compare_exchange_strong(state, key);
    }
  }

  /// The value, until the next order. Null if it is not there yet.
  [[nodiscard]] const Value* delivered() const { return state_ == filled ? &value_ : nullptr; }

  /// Null unless there is an open order with that key.
  Value* begin_filling(int key = 0) {
    return state_.load(std::memory_order_relaxed) == key && state_.compare_exchange_strong(key, filling) ? &value_
                                                                                                         : nullptr;
  }
  void end_filling() { state_ = filled; }

 private:
  enum State : int { unordered = -1, filling = -2, filled = -3 };

  std::atomic<int> state_ = unordered;
  Value value_;
};

}  // namespace utra
