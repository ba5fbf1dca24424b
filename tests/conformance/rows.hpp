#pragma once

#include <algorithm>

#include "lab/conformance/requirements.hpp"

namespace utra::test {

inline const Requirement& row_named(std::string_view id) {
  return *std::ranges::find(requirements(), id, &Requirement::id);
}

}  // namespace utra::test
