#pragma once

#include "lab/json.hpp"

namespace utra {

/// The page with all that it needs built in. It shows `report`, or follows its server if that is null.
std::string page_with(const Json& report);

}  // namespace utra
