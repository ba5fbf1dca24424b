#include "radio/sample_format.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <string>

#include "core/require.hpp"
#include "core/text.hpp"

namespace utra {
namespace {

template <typename Value, std::endian Order>
float decode_value(const char* bytes) {
  std::array<char, sizeof(Value)> native{};
  if constexpr (Order == std::endian::native) {
    std::copy_n(bytes, sizeof(Value), native.begin());
  } else {
    std::reverse_copy(bytes, bytes + sizeof(Value), native.begin());
  }
  const auto value = std::bit_cast<Value>(native);
  if constexpr (std::is_floating_point_v<Value>) {
    return static_cast<float>(value);
  } else {
    constexpr auto half_range = std::uint32_t{1} << (8 * sizeof(Value) - 1);
    const auto centred = static_cast<std::make_signed_t<Value>>(std::is_signed_v<Value> ? value : value - half_range);
    return static_cast<float>(centred) / static_cast<float>(half_range);
  }
}

template <typename Value, std::endian Order>
void decode(IqSpan out, const char* bytes) {
  for (std::size_t n = 0; n < out.size; ++n) {
    out.i[n] = decode_value<Value, Order>(bytes + 2 * n * sizeof(Value));
    out.q[n] = decode_value<Value, Order>(bytes + (2 * n + 1) * sizeof(Value));
  }
}

template <typename Value, std::endian Order>
void encode_value(char* bytes, float level) {
  Value value{};
  if constexpr (std::is_floating_point_v<Value>) {
    value = level;
  } else {
    constexpr double half_range = std::uint32_t{1} << (8 * sizeof(Value) - 1);
    const double centred = std::clamp(std::round(level * half_range), -half_range, half_range - 1);
    value = static_cast<Value>(std::is_signed_v<Value> ? centred : centred + half_range);
  }
  const auto native = std::bit_cast<std::array<char, sizeof(Value)>>(value);
  Order == std::endian::native ? std::copy(native.begin(), native.end(), bytes)
                               : std::reverse_copy(native.begin(), native.end(), bytes);
}

template <typename Value, std::endian Order>
void encode(char* bytes, ConstIqSpan in) {
  for (std::size_t n = 0; n < in.size; ++n) {
    encode_value<Value, Order>(bytes + 2 * n * sizeof(Value), in.i[n]);
    encode_value<Value, Order>(bytes + (2 * n + 1) * sizeof(Value), in.q[n]);
  }
}

template <typename Value, std::endian Order = std::endian::little>
constexpr SampleFormat format_of(std::string_view name) {
  return {name, 2 * sizeof(Value), decode<Value, Order>, encode<Value, Order>};
}

constexpr std::endian big = std::endian::big;
constexpr std::array formats{
    format_of<float>("cf32_le"),         format_of<float, big>("cf32_be"),
    format_of<double>("cf64_le"),        format_of<double, big>("cf64_be"),
    format_of<std::int32_t>("ci32_le"),  format_of<std::int32_t, big>("ci32_be"),
    format_of<std::int16_t>("ci16_le"),  format_of<std::int16_t, big>("ci16_be"),
    format_of<std::uint32_t>("cu32_le"), format_of<std::uint32_t, big>("cu32_be"),
    format_of<std::uint16_t>("cu16_le"), format_of<std::uint16_t, big>("cu16_be"),
    format_of<std::int8_t>("ci8"),       format_of<std::uint8_t>("cu8"),
};

constexpr auto other_names = std::to_array<std::pair<std::string_view, std::string_view>>({{"cfile", "cf32_le"},
                                                                                           {"complex", "cf32_le"},
                                                                                           {"fc32", "cf32_le"},
                                                                                           {"fc64", "cf64_le"},
                                                                                           {"sc16", "ci16_le"},
                                                                                           {"cs16", "ci16_le"},
                                                                                           {"c16", "ci16_le"},
                                                                                           {"cs32", "ci32_le"},
                                                                                           {"sc8", "ci8"},
                                                                                           {"cs8", "ci8"},
                                                                                           {"c8", "ci8"}});

}  // namespace

const SampleFormat* find_sample_format(std::string_view name) {
  for (const auto& [other, own] : other_names) {
    name = name == other ? own : name;
  }
  // Some recorders give single bytes an order too.
  if (name.ends_with("8_le") || name.ends_with("8_be")) {
    name.remove_suffix(3);
  }
  const auto* found = std::find_if(formats.begin(), formats.end(), [&](const auto& each) { return each.name == name; });
  return found == formats.end() ? nullptr : found;
}

SampleFormat parse_sample_format(std::string_view name, std::string_view source) {
  const std::string lower = lower_case(name);
  if (const SampleFormat* format = find_sample_format(lower)) {
    return *format;
  }
  const char* cause = "is not a known datatype";
  if (lower.starts_with('r') && find_sample_format("c" + lower.substr(1)) != nullptr) {
    cause = "holds real samples, not I and Q";
  } else if (find_sample_format(lower + "_le") != nullptr) {
    cause = "lacks its byte order";
  }
  throw InputError(fmt::format(
      "{} \"{:.40}\" {}; use ci8, cu8, or cf32, cf64, ci32, ci16, cu32 or cu16 with _le or _be", source, name, cause));
}

}  // namespace utra
