#include "procedures/hspa/cqi_tables.hpp"

#include <algorithm>
#include <array>

#include "core/require.hpp"

namespace utra {
namespace {

constexpr int highest_cqi = 30;

// Tables D and G, from CQI 1. The others of one block follow one of them, and then only lower the power.
constexpr std::array table_d_bits{137,  173,  233,  317,   377,   461,   650,   792,   931,   1262,
                                  1483, 1742, 2279, 2583,  3319,  3565,  4189,  4664,  5287,  5887,
                                  6554, 7168, 9719, 11418, 14411, 17237, 21754, 23370, 24222, 25558};
constexpr std::array table_g_bits{136,  176,  232,  320,   376,   464,   648,   792,   928,   1264,
                                  1488, 1744, 2288, 2592,  3328,  3576,  4200,  4672,  5296,  5896,
                                  6568, 7184, 9736, 11432, 14424, 15776, 21768, 26504, 32264, 38576};
constexpr std::array shared_code_counts{1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 7, 8, 10};
constexpr std::array table_d_last_codes{12, 15, 15, 15, 15};
constexpr std::array table_g_last_codes{10, 12, 13, 14, 15};

// Tables I and K, from CQI 0.
constexpr std::array table_i_bits{4581,  4581,  5101,  6673,  8574,  10255, 11835, 14936,
                                  17548, 20617, 23370, 25558, 26969, 27456, 27952};
constexpr std::array table_k_bits{4592,  4592,  5296,  7312,  9392,  11032, 14952, 17880,
                                  21384, 24232, 27960, 32264, 36568, 39984, 42192};

CqiTable single_block_table(bool qam64, int last_new_cqi, double db_per_step, int buffer_bits) {
  CqiTable table{{{}}, buffer_bits};
  for (int cqi = 1; cqi <= highest_cqi; ++cqi) {
    const int row = std::min(cqi, last_new_cqi) - 1;
    const int beyond = row - static_cast<int>(shared_code_counts.size());
    table.entries.push_back(
        {(qam64 ? table_g_bits : table_d_bits)[row],
         beyond < 0 ? shared_code_counts[row] : (qam64 ? table_g_last_codes : table_d_last_codes)[beyond],
         row < 15               ? Modulation::qpsk
         : qam64 && beyond >= 0 ? Modulation::qam64
                                : Modulation::qam16,
         db_per_step * (row + 1 - cqi)});
  }
  return table;
}

/// The last entries repeat the one before them, with the differences in `excess_db`.
CqiTable dual_block_table(bool qam64, const std::vector<double>& excess_db) {
  CqiTable table{{}, qam64 ? 43200 : 28800};
  const int last_new_cqi = static_cast<int>(table_i_bits.size() - excess_db.size()) - 1;
  for (int cqi = 0; cqi < std::ssize(table_i_bits); ++cqi) {
    const int row = std::min(cqi, last_new_cqi);
    table.entries.push_back({(qam64 ? table_k_bits : table_i_bits)[row], max_hs_codes,
                             row < (qam64 ? 6 : 7) ? Modulation::qpsk
                             : qam64 && row >= 10  ? Modulation::qam64
                                                   : Modulation::qam16,
                             cqi > row ? excess_db[cqi - row - 1] : std::min(2.0 * cqi - 3, 0.0)});
  }
  return table;
}

}  // namespace

CqiTable cqi_table(char letter) {
  switch (letter) {
    case 'A':
      return single_block_table(false, 22, 1, 9600);
    case 'B':
      return single_block_table(false, 25, 1, 19200);
    case 'C':
      return single_block_table(false, 26, 1, 28800);
    case 'D':
      return single_block_table(false, 30, 1, 28800);
    case 'E':
      return single_block_table(false, 15, 1, 4800);
    case 'F':
      return single_block_table(true, 29, 2, 43200);
    case 'G':
      return single_block_table(true, 30, 1, 43200);
    case 'H':
      return dual_block_table(false, {1.5, 2.5, 4, 5});
    case 'J':
      return dual_block_table(true, {2, 4, 6});
    default:
      return dual_block_table(letter == 'K', {});
  }
}

HsCapability hs_capability(int category, bool qam64, bool mimo) {
  require(category >= 1 && category <= hs_categories, "HS-DSCH category {} is outside 1..{}", category, hs_categories);
  require(!mimo || category >= 15, "MIMO needs category 15 to 20");
  require(!qam64 || category >= 19 || (!mimo && category >= 13 && category != 15 && category != 16),
          "64QAM needs category 13, 14 or 17 to 20, and with MIMO 19 or 20");
  if (category <= 6) {
    return {5, 3 - (category - 1) / 2, 7298, Modulation::qam16, 'A'};
  }
  if (category <= 8) {
    return {10, 1, 14411, Modulation::qam16, 'B'};
  }
  if (category == 11 || category == 12) {
    return {5, 13 - category, 3630, Modulation::qpsk, 'E'};
  }
  // The rest come in pairs, of which the second has the higher code rate.
  const bool higher = category % 2 == 0;
  if (qam64) {
    return {max_hs_codes,           1,
            higher ? 42192 : 35280, Modulation::qam64,
            higher ? 'G' : 'F',     !mimo ? '\0' : higher ? 'K' : 'J'};
  }
  return {max_hs_codes,
          1,
          higher          ? 27952
          : category == 9 ? 20251
                          : 23370,
          Modulation::qam16,
          higher ? 'D' : 'C',
          !mimo    ? '\0'
          : higher ? 'I'
                   : 'H'};
}

}  // namespace utra
