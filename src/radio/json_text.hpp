#pragma once

#include <string>

#include "radio/file.hpp"

namespace utra {

/// The text of a JSON file as UTF-8.
/// Throws InputError if it is empty, or too large or too deeply nested to be parsed safely.
std::string read_json_text(InputFile& file, const std::string& name);

}  // namespace utra
