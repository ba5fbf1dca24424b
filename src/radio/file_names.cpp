#include "radio/file_names.hpp"

#include <algorithm>
#include <vector>

#include "core/text.hpp"
#include "radio/sample_format.hpp"

namespace utra {
namespace {

std::vector<std::string> words_of(const std::filesystem::path& path) {
  std::vector<std::string> words(1);
  for (const char letter : lower_case(path.stem().string())) {
    letter == '_' || letter == '-' || letter == ' ' ? void(words.emplace_back()) : words.back().push_back(letter);
  }
  return words;
}

/// gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
bool is_from_gqrx(const std::vector<std::string>& words) {
  return words.size() == 6 && words.front() == "gqrx" && words.back() == "fc";
}

}  // namespace

std::optional<std::string> format_in_name(const std::filesystem::path& path) {
  if (is_from_gqrx(words_of(path))) {
    return "cf32_le";
  }
  const std::string extension = lower_case(path.extension().string()).erase(0, 1);
  for (const std::string& name : {extension, extension + "_le"}) {
    if (const SampleFormat* format = find_sample_format(name)) {
      return std::string(format->name);
    }
  }
  return std::nullopt;
}

std::optional<double> rate_in_name(const std::filesystem::path& path) {
  const std::vector<std::string> words = words_of(path);
  if (is_from_gqrx(words)) {
    return parse_hertz(words[4]);
  }
  // A smaller number is likely to count samples a symbol.
  constexpr double least_rate_hz = 1e6;
  const auto found = std::ranges::find_if(words, [](const std::string& word) {
    return word.ends_with("sps") && parse_hertz(word).value_or(0) >= least_rate_hz;
  });
  return found == words.end() ? std::nullopt : parse_hertz(*found);
}

}  // namespace utra
