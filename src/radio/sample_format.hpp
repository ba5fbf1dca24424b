#pragma once

#include <cstddef>
#include <string_view>

#include "utra/core/samples.hpp"

namespace utra {

/// A complex SigMF datatype.
struct SampleFormat {
  std::string_view name;
  std::size_t sample_bytes;
  /// Converts out.size samples. Integers are scaled to +-1; an unsigned zero is at half the range.
  void (*decode)(IqSpan out, const char* bytes);
  /// The reverse. Integers are rounded, and clipped to their range.
  void (*encode)(char* bytes, ConstIqSpan in);

  [[nodiscard]] bool is_integer() const { return name[1] != 'f'; }
};

/// By its name in lower case, or by another program's name for it, such as "sc16". Null if there is none.
const SampleFormat* find_sample_format(std::string_view name);

/// Takes any letter case. Throws an InputError that starts with `source`, which says where the name came from.
SampleFormat parse_sample_format(std::string_view name, std::string_view source);

}  // namespace utra
