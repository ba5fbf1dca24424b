#pragma once

#include <memory>
#include <span>

#include "coding/turbo_code.hpp"

namespace utra {

/// What a code block is known to hold, and how long to work on it.
struct TurboOptions {
  int filler_bits = 0;
  /// Unless `crc_bits` is 0, the rest of the block is whole transport blocks of this size, CRC included.
  int checked_bits_each = 0;
  int crc_bits = 0;
  int max_iterations = 16;
  bool stops_early = true;
};

struct TurboResult {
  /// False if the soft bits say too little: ties then decide, and they favour the all-zero block, whose CRC holds.
  bool determined = false;
  int iterations = 0;
  int unsettled = 0;  ///< The bits that the last pass changed.
};

/// An iterative decoder for blocks of any size. It stops once the CRCs hold or, without any, once the bits settle.
class TurboDecoder {
 public:
  TurboDecoder();
  ~TurboDecoder();

  /// Fills code.block_bits() of `block` from turbo_coded_bits() soft bits of any one scale.
  TurboResult decode(std::span<Bit> block, std::span<const SoftBit> soft, const TurboCode& code,
                     const TurboOptions& options = {});

 private:
  struct Room;
  std::unique_ptr<Room> room_;
};

}  // namespace utra
