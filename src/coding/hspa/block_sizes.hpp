#pragma once

#include <span>

#include "utra/coding/modulation.hpp"

// The transport block sizes of TS 25.321 9.2.3 and annex B, from one secondary source.
namespace utra {

inline constexpr int max_hs_codes = 15;
/// The values of the HS-SCCH's field that name a size.
inline constexpr int hs_size_indices = 63;
inline constexpr int e_tfci_values = 128;

/// 64QAM has only the octet-aligned table.
enum class HsSizeTable { bit_aligned, octet_aligned };

/// In rising order.
std::span<const int> hs_block_sizes(HsSizeTable table);

/// The sizes that the HS-SCCH can name for so many codes, by their index.
std::span<const int> hs_block_sizes(HsSizeTable table, Modulation modulation, int codes);

/// By E-TFCI, for table 0 or 1. A size of 0 marks an E-TFCI that must not be used.
std::span<const int, e_tfci_values> edch_block_sizes(int tti_subframes, int table);

}  // namespace utra
