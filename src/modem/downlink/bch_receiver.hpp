#pragma once

#include <optional>

#include "modem/downlink/pccpch_layout.hpp"
#include "modem/rake/code_channel.hpp"

namespace utra {

struct BchResult {
  std::int64_t first_frame = 0;  ///< On the rake's count.
  BchBlock block{};
  bool crc_ok = false;
};

/// Reads the BCH from the P-CCPCH. The CRC settles which frames start a TTI and whether STTD is on,
/// because some transmitters get the sign of the SCH wrong.
class BchReceiver {
 public:
  /// Reads from the first frame that starts at or after `first_step`.
  void restart(std::int64_t first_step);

  void despread(const Rake& rake) { channel_.despread(rake); }

  /// Call after each step of the rake. Until a block is good, each pair of frames gives a result.
  std::optional<BchResult> advance(const Rake& rake);

 private:
  using TtiBits = std::array<SoftBit, bch_frame_bits * bch_tti_frames>;

  void end_frame();
  BchResult decode(std::int64_t first_frame);

  CodeChannel channel_{pccpch_code, max_antennas};
  BchDecoder decoder_;
  std::array<std::array<Complex, pccpch_frame_symbols>, max_antennas> combined_{};
  TtiBits as_plain_{};
  TtiBits as_sttd_{};
  std::int64_t first_frame_ = 0;
  std::optional<int> tti_phase_;
};

}  // namespace utra
