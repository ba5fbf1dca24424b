#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "utra/lab/summary.hpp"

namespace utra {

using Json = nlohmann::ordered_json;

template <typename Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

/// An `indent` of -1 makes one line.
inline std::string dump(const Json& document, int indent = 2) {
  // A warning can quote a file name that is not UTF-8.
  return document.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

/// Rounded to hundredths, which keeps a long list short.
template <typename Range>
Json rounded_list(const Range& values) {
  Json list = Json::array();
  for (const double value : values) {
    list.push_back(std::round(100 * value) / 100);
  }
  return list;
}

Json json_of(const LinkEvent& event);

}  // namespace utra
