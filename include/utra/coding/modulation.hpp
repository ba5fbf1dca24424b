#pragma once

namespace utra {

/// Of a downlink channel (TS 25.213 5.1.1).
enum class Modulation { qpsk, qam16, qam64 };

constexpr int bits_per_symbol(Modulation modulation) {
  return 2 + 2 * static_cast<int>(modulation);
}

}  // namespace utra
