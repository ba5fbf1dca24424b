#pragma once

#include <span>

#include "modem/rake/finger.hpp"

#include "utra/framing/dpch.hpp"

namespace utra {

/// The estimated channel at one moment: for each arm, the pilot as it arrives from each transmit antenna.
struct ChannelSnapshot {
  struct Tap {
    int finger;
    int antenna;
    std::int64_t first_step;  ///< The finger has no symbols before this one.
    std::array<Complex, max_antennas> gain;
    float inverse_noise;
  };

  /// Sums over the arms of conj(gain[a]) gain[b] / noise. The first two are the pilots' combined SNR in 256 chips.
  using Gram = AntennaGram;

  [[nodiscard]] std::span<const Tap> taps() const { return std::span(storage).first(count); }

  [[nodiscard]] Gram gram() const {
    Gram sums;
    for (const Tap& tap : taps()) {
      sums.g11 += std::norm(tap.gain[0]) * tap.inverse_noise;
      sums.g22 += std::norm(tap.gain[1]) * tap.inverse_noise;
      sums.g12 += std::conj(tap.gain[0]) * tap.gain[1] * tap.inverse_noise;
    }
    return sums;
  }

  // A snapshot is taken at most steps, and clearing its storage would cost more than filling it.
  ChannelSnapshot() {}

  std::size_t count = 0;
  union {
    std::array<Tap, max_arms> storage;
  };
};

}  // namespace utra
