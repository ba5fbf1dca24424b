#include "modem/downlink/ocns_transmitter.hpp"

namespace utra {
namespace {

struct CodeLevel {
  int index;
  int level_db;
};

constexpr int spreading_factor = 128;
// clang-format off
constexpr std::array<CodeLevel, 16> code_levels{{
    {2, -1}, {11, -3}, {17, -3}, {23, -5}, {31, -2}, {38, -4}, {47, -8}, {55, -7},
    {62, -4}, {69, -6}, {78, -5}, {85, -9}, {94, -10}, {125, -8}, {113, -6}, {119, 0},
}};
// clang-format on

/// By two bits of data, the first being the lower.
constexpr std::array<Complex, 4> points{
    {{sqrt_half, sqrt_half}, {-sqrt_half, sqrt_half}, {sqrt_half, -sqrt_half}, {-sqrt_half, -sqrt_half}}};

}  // namespace

OcnsTransmitter::OcnsTransmitter(std::span<const OvsfCode> used, Random random) : random_(random) {
  double total = 0;
  for (const CodeLevel& entry : code_levels) {
    const OvsfCode code{spreading_factor, entry.index};
    if (std::none_of(used.begin(), used.end(), [&](OvsfCode other) { return share_branch(code, other); })) {
      channels_.push_back({StepCode(code), static_cast<float>(amplitude_from_db(entry.level_db))});
      total += power_from_db(entry.level_db);
    }
  }
  for (Channel& channel : channels_) {
    channel.amplitude /= static_cast<float>(std::sqrt(total));
  }
}

std::vector<OvsfCode> OcnsTransmitter::preferred_codes() {
  std::vector<OvsfCode> codes;
  codes.reserve(code_levels.size());
  for (const CodeLevel& entry : code_levels) {
    codes.push_back({spreading_factor, entry.index});
  }
  return codes;
}

void OcnsTransmitter::add_step(CodeSum& sum, double power_mw) {
  std::uint64_t data = random_.next();  // Four bits for each of 16 codes.
  if (power_mw <= 0) {
    return;
  }
  const auto scale = static_cast<float>(std::sqrt(power_mw / sum.antennas()));
  for (const Channel& channel : channels_) {
    const float amplitude = scale * channel.amplitude;
    const std::array symbols{amplitude * points[data & 3U], amplitude * points[data >> 2U & 3U]};
    data >>= 4U;
    sum.add_pair(0, symbols[0], symbols[1], channel.code);
    if (sum.antennas() == 2) {
      sum.add_pair(1, sttd_encode(true, symbols[1]), sttd_encode(false, symbols[0]), channel.code);
    }
  }
}

}  // namespace utra
