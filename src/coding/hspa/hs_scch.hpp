#pragma once

#include <array>
#include <optional>
#include <span>
#include <variant>

#include "utra/coding/modulation.hpp"
#include "utra/core/bits.hpp"

// TS 25.212 4.6 to 4.6C: the HS-SCCH of types 1, 2 and 3, and its orders.
namespace utra {

inline constexpr int hs_scch_bits = 120;
inline constexpr int hs_scch_part_1_bits = 40;

struct HsCodeSet {
  int first = 1;
  int count = 1;

  bool operator==(const HsCodeSet&) const = default;
};

/// Types 1 and 3.
struct HsAssignment {
  struct Block {
    Modulation modulation = Modulation::qpsk;
    int size_index = 0;
    int version = 0;  ///< X_rv, or the two bits of type 3.

    bool operator==(const Block&) const = default;
  };

  HsCodeSet codes;
  Block primary;
  std::optional<Block> secondary;  ///< Of no higher modulation than the primary one.
  int process = 0;
  Bit new_data = 0;  ///< Only in type 1.
  int pci = 0;       ///< Only in type 3.

  bool operator==(const HsAssignment&) const = default;
};

/// Type 2: a block that first came without an HS-SCCH.
struct HsRetransmission {
  /// The transmission before began this many subframes earlier, or up to seven more.
  static constexpr int least_distance = 6;

  HsCodeSet codes;
  int size_index = 0;  ///< Among the four configured ones.
  int distance = least_distance;
  bool third = false;

  [[nodiscard]] int x_rv() const { return third ? 4 : 3; }
  bool operator==(const HsRetransmission&) const = default;
};

struct HsOrder {
  /// The three bits of type 0 are DRX, DTX and HS-SCCH-less operation.
  static constexpr int drx = 4;
  static constexpr int dtx = 2;
  static constexpr int hs_scch_less = 1;
  /// The last bit of this type switches the secondary cell on, and the one before it its uplink too (recalled).
  static constexpr int carrier_type = 1;
  static constexpr int secondary_uplink = 3;

  int type = 0;
  int bits = 0;

  bool operator==(const HsOrder&) const = default;
};

using HsControl = std::variant<HsAssignment, HsRetransmission, HsOrder>;

/// What the meaning of an HS-SCCH's bits depends on.
struct HsScchContext {
  int h_rnti = 0;
  bool mimo = false;
  bool qam64 = false;
  bool hs_scch_less = false;
  int number = 1;  ///< The HS-SCCH's place in the UE's set, from 1.

  /// With 64QAM, a bit of the code offset may be given up. It must then follow from the HS-SCCH's number.
  [[nodiscard]] bool can_signal(const HsAssignment& assignment) const;
};

std::array<Bit, hs_scch_bits> encode_hs_scch(const HsControl& control, const HsScchContext& context);

/// None unless the CRC holds for this UE, and the fields make sense.
std::optional<HsControl> decode_hs_scch(std::span<const SoftBit, hs_scch_bits> soft, const HsScchContext& context);

}  // namespace utra
