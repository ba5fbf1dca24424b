#include "radio/json_text.hpp"

#include <array>

#include "core/require.hpp"
#include "core/text.hpp"

namespace utra {
namespace {

constexpr std::size_t max_size_mib = 32;
constexpr int max_nesting = 64;

int nesting_of(std::string_view text) {
  int depth = 0;
  int deepest = 0;
  bool in_string = false;
  for (std::size_t n = 0; n < text.size(); ++n) {
    const char c = text[n];
    if (c == '"') {
      in_string = !in_string;
    } else if (in_string) {
      n += c == '\\' ? 1 : 0;
    } else if (c == '[' || c == '{') {
      deepest = std::max(deepest, ++depth);
    } else if (c == ']' || c == '}') {
      --depth;
    }
  }
  return deepest;
}

}  // namespace

std::string read_json_text(InputFile& file, const std::string& name) {
  std::string text;
  std::array<char, 4096> block{};
  while (const std::size_t count = file.read(block)) {
    text.append(block.data(), count);
    require(text.size() <= max_size_mib << 20U, "{}: is too large; metadata may have {} MiB", name, max_size_mib);
  }
  require(!text.empty(), "{}: is empty; it should hold JSON", name);
  text = decode_text(std::move(text), name);
  require(nesting_of(text) <= max_nesting, "{}: is nested too deeply; metadata may have {} levels", name, max_nesting);
  return text;
}

}  // namespace utra
