#pragma once

#include <cstddef>

namespace utra {

/// Asks for memory that is needed soon. Many such requests overlap, where plain reads would wait one after the other.
inline void prefetch_line(const void* byte) {
  __builtin_prefetch(byte, 0, 2);
}

inline void prefetch(const void* first, const void* end) {
  constexpr std::size_t line_bytes = 64;
  const auto* last = static_cast<const char*>(end) - 1;
  for (const auto* byte = static_cast<const char*>(first); byte < last; byte += line_bytes) {
    prefetch_line(byte);
  }
  prefetch_line(last);
}

template <typename Object>
void prefetch(const Object& object) {
  prefetch(&object, &object + 1);
}

}  // namespace utra
