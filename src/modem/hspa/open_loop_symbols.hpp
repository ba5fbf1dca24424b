#pragma once

#include "modem/downlink/code_sum.hpp"
#include "modem/rake/code_channel.hpp"

// Downlink channels that come from antenna 1 alone or in STTD, whose blocks start at even symbols.
namespace utra {

/// Adds step `step` of a run of symbols of unit power. In STTD, each antenna sends half of the power.
inline void add_open_loop_step(CodeSum& sum, const StepCode& code, std::span<const Complex> symbols, int step,
                               float antenna_amplitude, bool sttd) {
  std::array<Complex, 16> own;
  const auto out = std::span(own).first(code.symbols_per_step());
  const int first = step * code.symbols_per_step();
  for (int antenna = 0; antenna < (sttd ? 2 : 1); ++antenna) {
    for (int n = 0; n < std::ssize(out); ++n) {
      const int index = first + n;
      out[n] = antenna_amplitude * (antenna == 0 ? symbols[index] : sttd_encode(index % 2 == 0, symbols[index ^ 1]));
    }
    sum.add(antenna, out, code);
  }
}

inline float antenna_amplitude(double power_dbm, bool sttd) {
  return static_cast<float>(amplitude_from_db(power_dbm)) * (sttd ? sqrt_half : 1);
}

/// Reads such a channel of spreading factor 128 or 256 from a rake, two steps at a time.
class OpenLoopReader {
 public:
  /// Short, as the UE has to act on what it reads.
  static constexpr int lag_steps = 8;

  struct Pair {
    std::int64_t first_step = 0;  ///< Of the rake; even.
    std::array<Complex, 4> symbols{};
    float variance = 0;  ///< Of each, and also its gain at the pilots' power.
  };

  OpenLoopReader(OvsfCode code, bool sttd) : channel_(code, max_antennas), sttd_(sttd) {}

  void despread(const Rake& rake) { channel_.despread(rake); }

  /// Call after each step of the rake.
  [[nodiscard]] std::optional<Pair> read(const Rake& rake) const {
    Pair pair{rake.step() - 2 - lag_steps};
    if (floor_mod(pair.first_step, 2) != 0) {
      return std::nullopt;
    }
    const ChannelSnapshot channel = rake.channel_around(pair.first_step);
    const int count = channel_.code().symbols_per_step();
    std::array<std::array<Complex, 4>, max_antennas> outputs{};
    for (int antenna = 0; antenna < (sttd_ ? 2 : 1); ++antenna) {
      for (int step = 0; step < 2; ++step) {
        channel_.combine(std::span(outputs[antenna]).subspan(step * count, count), pair.first_step + step, channel,
                         antenna);
      }
    }
    for (int n = 0; n < 2 * count; ++n) {
      pair.symbols[n] = sttd_decode(n % 2 == 0, outputs[0][n], outputs[1][n ^ 1]);
    }
    const AntennaGram gram = channel.gram();
    pair.variance = (gram.g11 + (sttd_ ? gram.g22 : 0)) / static_cast<float>(count);
    return pair;
  }

 private:
  CodeChannel channel_;
  bool sttd_;
};

}  // namespace utra
