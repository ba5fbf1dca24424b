#pragma once

#include <array>

// Stand-ins for tables of TS 25.212 that could not be had. Each has the shape of the real one, and both of our stations
// use it. Real equipment will not understand what rests on them; docs/coverage.md lists those features.
namespace utra::substitute {

/// 4.6B.6: the positions, from 1, that part 2 of an HS-SCCH of type 3 for one block loses.
inline constexpr std::array one_block_puncturing{1,  2,  3,  4,  5,  6,  7,   8,   12,  14,  15,  24,  42,  48,
                                                 63, 66, 93, 96, 98, 99, 101, 102, 103, 104, 105, 106, 107, 108};

/// 4.6B.2.1: the X_rv of type 1 that each value of type 3's two bits stands for. The first marks new data.
inline constexpr std::array mimo_redundancy_versions{0, 2, 5, 6};

/// 4.6B.2.5: of an even number of processes, the one of the secondary block.
constexpr int paired_process(int primary, int processes) {
  return (primary + processes / 2) % processes;
}

/// 4.7.3.2: a type B report uses so many columns of the (20, 10) code, in place of the (20, 7) code.
inline constexpr int type_b_report_bits = 7;

/// 4.7.3.2: the bits of the PCI come first, the lower one leading.
constexpr unsigned composite_report(unsigned pci, unsigned cqi) {
  return pci | cqi << 2U;
}

/// 4.4.5: a 10 ms E-DCH frame fills the slots that its gap leaves in their order, and no more of them than the block's
/// first transmission had.
constexpr int used_edch_slots(int first_transmission_slots, int slots) {
  return slots < first_transmission_slots ? slots : first_transmission_slots;
}

}  // namespace utra::substitute
