#include "lab/scenario/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/text.hpp"
#include "utra/core/errors.hpp"

namespace utra {
namespace {

std::optional<double> as_number(const Setting& setting) {
  if (const auto* whole = std::get_if<std::int64_t>(&setting.value)) {
    return static_cast<double>(*whole);
  }
  const auto* real = std::get_if<double>(&setting.value);
  return real != nullptr ? std::optional(*real) : std::nullopt;
}

std::optional<std::int64_t> as_integer(const Setting& setting, std::int64_t min, std::int64_t max) {
  std::optional<std::int64_t> value;
  if (const auto* whole = std::get_if<std::int64_t>(&setting.value)) {
    value = *whole;
  } else if (const auto real = as_number(setting); real && std::abs(*real) < 0x1p53 && *real == std::floor(*real)) {
    value = static_cast<std::int64_t>(*real);
  }
  return value && *value >= min && *value <= max ? value : std::nullopt;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t n = 1; n <= b.size(); ++n) {
      diagonal = std::exchange(row[n], std::min({row[n] + 1, row[n - 1] + 1, diagonal + (letter == b[n - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

/// " Did you mean ...?" for a near miss, or for a key that only lacks its unit.
std::string suggestion(const std::string& key, const std::vector<std::string>& known_keys) {
  const std::string written = lower_case(key);
  const std::string* best = nullptr;
  std::size_t best_distance = std::min<std::size_t>(written.size() / 3 + 1, 4);
  for (const std::string& known : known_keys) {
    const std::size_t distance = known.starts_with(written + "_") ? 1 : edit_distance(written, known);
    if (distance < best_distance) {
      best = &known;
      best_distance = distance;
    }
  }
  return best != nullptr ? fmt::format(" (did you mean {}?)", *best) : "";
}

}  // namespace

const Setting* TableReader::take(std::string_view key) {
  known_keys_.emplace_back(key);
  return table_ != nullptr ? table_->find(key) : nullptr;
}

void TableReader::fail(std::string_view key, std::string_view problem) const {
  if (!has(key)) {
    throw InputError(fmt::format("{}: {}, left at its default: {}", table_ != nullptr ? table_->origin : "scenario",
                                 full_key(key), problem));
  }
  const Setting& setting = *table_->find(key);
  throw InputError(fmt::format("{}: {} = {}: {}", setting.origin, full_key(key), setting.text(), problem));
}

void TableReader::fail_any(std::initializer_list<std::string_view> keys, std::string_view problem) const {
  const auto* written = std::find_if(keys.begin(), keys.end(), [&](std::string_view key) { return has(key); });
  fail(written != keys.end() ? *written : *keys.begin(), problem);
}

void TableReader::read(std::string_view key, bool& value) {
  if (const Setting* setting = take(key)) {
    if (!setting->is<bool>()) {
      fail(key, "allowed: true, false");
    }
    value = std::get<bool>(setting->value);
  }
}

std::optional<std::int64_t> TableReader::integer(std::string_view key, std::int64_t min, std::int64_t max) {
  const Setting* setting = take(key);
  const std::optional<std::int64_t> value = setting != nullptr ? as_integer(*setting, min, max) : std::nullopt;
  if (setting != nullptr && !value) {
    fail(key, fmt::format("allowed: a whole number from {} to {}", min, max));
  }
  return value;
}

std::optional<double> TableReader::number(std::string_view key, double min, double max) {
  const Setting* setting = take(key);
  const std::optional<double> value = setting != nullptr ? as_number(*setting) : std::nullopt;
  if (setting != nullptr && !(value && *value >= min && *value <= max)) {
    fail(key, fmt::format("allowed: a number from {} to {}", min, max));
  }
  return value;
}

std::optional<std::string> TableReader::text(std::string_view key) {
  const Setting* setting = take(key);
  if (setting != nullptr && !setting->is<std::string>()) {
    fail(key, "expected a string");
  }
  return setting != nullptr ? std::optional(std::get<std::string>(setting->value)) : std::nullopt;
}

std::optional<double> TableReader::frequency(std::string_view key, double min_hz, double max_hz) {
  const Setting* setting = take(key);
  if (setting == nullptr) {
    return std::nullopt;
  }
  const auto* written = std::get_if<std::string>(&setting->value);
  const std::optional<double> hz = written != nullptr ? parse_hertz(*written) : as_number(*setting);
  if (!(hz && *hz >= min_hz && *hz <= max_hz)) {
    fail(key, fmt::format("allowed: {} to {} MHz, in hertz or with a unit, as in 2140e6 or \"2140M\"", min_hz / 1e6,
                          max_hz / 1e6));
  }
  return hz;
}

std::filesystem::path TableReader::resolve(std::string_view key, const std::string& path) const {
  const std::string& origin = table_->find(key)->origin;
  return std::filesystem::path(origin.substr(0, origin.rfind(':'))).parent_path() / path;
}

void TableReader::read(std::string_view key, int& value, int min, int max) {
  value = static_cast<int>(integer(key, min, max).value_or(value));
}

void TableReader::read(std::string_view key, double& value, double min, double max) {
  value = number(key, min, max).value_or(value);
}

void TableReader::read(std::string_view key, std::vector<int>& values, int min, int max) {
  const Setting* setting = take(key);
  if (setting == nullptr) {
    return;
  }
  const std::vector<Setting> elements = setting->is<Setting::List>() ? setting->children : std::vector{*setting};
  values.clear();
  for (const Setting& element : elements) {
    if (const std::optional<std::int64_t> value = as_integer(element, min, max)) {
      values.push_back(static_cast<int>(*value));
    }
  }
  if (values.empty() || values.size() != elements.size()) {
    fail(key, fmt::format("allowed: a whole number from {} to {}, or a list of them", min, max));
  }
}

std::optional<std::size_t> TableReader::choice_index(std::string_view key, const std::vector<std::string>& names) {
  const Setting* setting = take(key);
  if (setting == nullptr) {
    return std::nullopt;
  }
  const auto* word = std::get_if<std::string>(&setting->value);
  const std::string written = word != nullptr ? lower_case(*word) : setting->text();
  const auto found =
      std::find_if(names.begin(), names.end(), [&](const std::string& name) { return lower_case(name) == written; });
  if (found == names.end()) {
    fail(key, fmt::format("allowed: {}", fmt::join(names, ", ")));
  }
  return found - names.begin();
}

const Setting* TableReader::take_whole(std::string_view key) {
  const Setting* setting = take(key);
  if (setting != nullptr && !setting->is<Setting::Table>()) {
    fail(key, "expected one table of keys");
  }
  return setting;
}

TableReader& TableReader::table(std::string_view key) {
  return *children_.emplace_back(std::make_unique<TableReader>(take_whole(key), full_key(key) + "."));
}

std::vector<TableReader*> TableReader::tables(std::string_view key, std::size_t min_count, std::size_t max_count) {
  std::vector<const Setting*> settings;
  if (const Setting* setting = take(key); setting != nullptr && setting->is<Setting::List>()) {
    for (const Setting& child : setting->children) {
      settings.push_back(&child);
    }
  } else if (setting != nullptr) {
    settings.push_back(setting);
  }
  if (std::any_of(settings.begin(), settings.end(), [](const Setting* s) { return !s->is<Setting::Table>(); })) {
    fail(key, fmt::format("expected tables of keys, as in [[{}]]", full_key(key)));
  }
  if (settings.size() > max_count) {
    fail(key, fmt::format("there are {}; allowed: up to {}", settings.size(), max_count));
  }
  settings.resize(std::max(settings.size(), min_count));
  std::vector<TableReader*> readers;
  for (std::size_t n = 0; n < settings.size(); ++n) {
    const std::string path = settings.size() == 1 ? full_key(key) + "." : fmt::format("{}[{}].", full_key(key), n);
    readers.push_back(children_.emplace_back(std::make_unique<TableReader>(settings[n], path)).get());
  }
  return readers;
}

void TableReader::reject_unknown_keys() const {
  for (std::size_t n = 0; table_ != nullptr && n < table_->children.size(); ++n) {
    const Setting& setting = table_->children[n];
    if (std::find(known_keys_.begin(), known_keys_.end(), setting.name) == known_keys_.end()) {
      throw InputError(fmt::format("{}: unknown key {}{}; allowed here: {}", setting.origin, full_key(setting.name),
                                   suggestion(setting.name, known_keys_), fmt::join(known_keys_, ", ")));
    }
  }
  for (const auto& child : children_) {
    child->reject_unknown_keys();
  }
}

}  // namespace utra
