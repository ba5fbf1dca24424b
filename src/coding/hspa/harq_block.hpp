#pragma once

#include <map>
#include <optional>

#include "coding/code_blocks.hpp"

// What the HS-DSCH and the E-DCH have alike: one block with a CRC of 24 bits, turbo coded, and a soft buffer for it.
namespace utra {

inline constexpr int harq_crc_bits = 24;

/// The code blocks of every size of a table, as the slot path cannot make their interleavers.
class HarqCodes {
 public:
  /// One for each table, shared by all stations. `sizes` must last for ever; zeros are skipped.
  static const HarqCodes& of_table(std::span<const int> sizes);

  [[nodiscard]] const CodeBlocks& of(int block_bits) const { return by_size_.find(block_bits)->second; }

 private:
  std::map<int, CodeBlocks> by_size_;
};

/// No block of up to so many bits has a longer code word.
constexpr int most_harq_coded_bits(int block_bits) {
  const int checked = block_bits + harq_crc_bits;
  return 3 * checked + (checked / max_turbo_block_bits + 1) * (3 + turbo_tail_coded_bits);
}

/// What the HS-DSCH does to a block with its CRC, and the E-DCH does not.
struct BlockMasks {
  bool scrambled = false;  ///< 4.5.1a
  int crc_identity = 0;    ///< CRC attachment method 2 of 4.5.1.2, unless it is 0.
};

/// y_k of 4.5.1a, from k = 1, for the longest block.
std::span<const Bit> hs_scrambling_bits();

/// The code word that a HARQ process keeps for its retransmissions.
class HarqWord {
 public:
  explicit HarqWord(int max_block_bits);

  /// Room for a new block, which encode() then takes.
  std::span<Bit> begin_block(const HarqCodes& codes, int block_bits);
  void encode(const BlockMasks& masks = {});

  [[nodiscard]] int block_bits() const { return block_bits_; }
  [[nodiscard]] std::span<const Bit> coded() const { return std::span(coded_).first(blocks_->coded_bits()); }

 private:
  const CodeBlocks* blocks_ = nullptr;
  int block_bits_ = 0;
  std::vector<Bit> uncoded_;
  std::vector<Bit> coded_;
};

/// The sum of a block's transmissions, at the places of its code word.
class SoftBuffer {
 public:
  explicit SoftBuffer(int max_block_bits) : soft_(most_harq_coded_bits(max_block_bits)) {}

  void begin_block(const HarqCodes& codes, int block_bits);
  void add(std::span<const int> places, std::span<const SoftBit> channel_bits);

  /// Zero before the first block.
  [[nodiscard]] int block_bits() const { return block_bits_; }
  [[nodiscard]] const CodeBlocks& blocks() const { return *blocks_; }
  [[nodiscard]] std::span<const SoftBit> soft() const { return soft_; }

 private:
  const CodeBlocks* blocks_ = nullptr;
  int block_bits_ = 0;
  std::vector<SoftBit> soft_;
};

/// Decodes a soft buffer a code block at a time, so that the work can be spread.
class HarqDecoder {
 public:
  explicit HarqDecoder(int max_block_bits);

  /// `buffer` must stay as it is until the verdict.
  void begin(const SoftBuffer& buffer, const BlockMasks& masks = {});
  [[nodiscard]] bool busy() const { return buffer_ != nullptr; }
  /// With the last code block, or the first that is hopeless, it returns whether the CRC holds.
  std::optional<bool> decode_next();
  bool decode(const SoftBuffer& buffer, const BlockMasks& masks = {});

  /// Valid after a good verdict, until the next block.
  [[nodiscard]] std::span<const Bit> block() const { return block_; }

 private:
  TurboDecoder turbo_;
  const SoftBuffer* buffer_ = nullptr;
  BlockMasks masks_;
  int next_ = 0;
  std::vector<Bit> uncoded_;
  std::span<const Bit> block_;
};

}  // namespace utra
