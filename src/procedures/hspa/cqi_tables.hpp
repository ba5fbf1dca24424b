#pragma once

#include <vector>

#include "coding/hspa/block_sizes.hpp"

// TS 25.214 6A.2.3: the CQI mapping tables, and the UE categories that choose among them.
namespace utra {

inline constexpr int hs_categories = 20;

struct CqiEntry {
  int block_bits = 0;  ///< 0 is out of range.
  int codes = 0;
  Modulation modulation = Modulation::qpsk;
  double delta_db = 0;
};

struct CqiTable {
  std::vector<CqiEntry> entries;  ///< By CQI.
  int buffer_bits = 0;            ///< N_IR
};

/// Table 7A to 7K.
CqiTable cqi_table(char letter);

/// What a UE of some category can receive in its configuration (TS 25.306 5.1a; recalled), and its part of table 7a.
struct HsCapability {
  int codes = 0;
  int spacing_subframes = 1;  ///< The least distance between two TTIs.
  int block_bits = 0;
  Modulation modulation = Modulation::qam16;
  char table = 'A';
  char dual_table = 0;  ///< Only with MIMO.

  [[nodiscard]] HsSizeTable sizes() const {
    return modulation == Modulation::qam64 ? HsSizeTable::octet_aligned : HsSizeTable::bit_aligned;
  }
};

/// Throws InputError if the category cannot do that.
HsCapability hs_capability(int category, bool qam64, bool mimo);

}  // namespace utra
