#pragma once

#include "coding/hspa/harq_block.hpp"
#include "coding/hspa/harq_matching.hpp"
#include "utra/core/units.hpp"

// TS 25.212 4.8: from the code word of an E-DCH block to the bits of its codes, and back.
namespace utra {

inline constexpr int max_edpdchs = 4;

/// A set of E-DPDCHs (4.8.4.1).
struct EdchCodes {
  int count = 1;
  int first_spreading_factor = 256;  ///< Of the first two. The others have 4.

  [[nodiscard]] constexpr int spreading_factor(int code) const { return code < 2 ? first_spreading_factor : 4; }
  [[nodiscard]] constexpr int slot_bits(int code) const { return chips_per_slot / spreading_factor(code); }
  [[nodiscard]] constexpr int slot_bits() const {
    return count == 4 ? 2 * (slot_bits(0) + slot_bits(2)) : count * slot_bits(0);
  }
  /// L_e of TS 25.214 5.1.2.5B.2.3, in which a code of SF 2 counts twice.
  [[nodiscard]] constexpr int equivalent_count() const { return count + (first_spreading_factor == 2 ? 2 : 0); }
  bool operator==(const EdchCodes&) const = default;
};

/// The least set, up to `largest`, for a code word in so many slots. None if even that would lose too much.
std::optional<EdchCodes> choose_edch_codes(int coded_bits, int slots, const EdchCodes& largest,
                                           double puncturing_limit);

/// One transmission of a block.
struct EdchFormat {
  EdchCodes codes;
  int slots = 3;
  int version = 0;  ///< The RV index.

  [[nodiscard]] int channel_bits() const { return slots * codes.slot_bits(); }
  bool operator==(const EdchFormat&) const = default;
};

/// The RV index for an RSN (4.9.2.2). `round` is the TTI's number over the count of processes.
int edch_redundancy_version(int rsn, int systematic_bits, int channel_bits, int round);

/// The channel bits are those of one code after the other's.
class EdchMapper {
 public:
  EdchMapper(int max_block_bits, int max_channel_bits);

  void map(std::span<Bit> channel_bits, const HarqWord& word, const EdchFormat& format);
  void combine(SoftBuffer& buffer, std::span<const SoftBit> channel_bits, const EdchFormat& format);

  static RedundancyVersion version_of(int index) { return {index % 2 == 0, index / 2}; }

 private:
  void prepare(int coded_bits, const EdchFormat& format);

  HarqMatcher matcher_;
  std::vector<int> collected_;
  std::vector<int> places_;
  /// What `places_` is for.
  int coded_bits_ = 0;
  EdchFormat format_;
};

}  // namespace utra
