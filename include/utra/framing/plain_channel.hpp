// Downlink channels with no TPC field: the S-CCPCH, the PDSCH, the PICH and the MICH.
#pragma once

#include <span>

#include "utra/coding/modulation.hpp"
#include "utra/core/bits.hpp"
#include "utra/core/units.hpp"

namespace utra {

inline constexpr int sccpch_slot_formats = 18;

/// A slot of TFCI, data and pilot, in that order (TS 25.211 5.3.3.4). Offsets count bits.
struct PlainSlotFormat {
  int spreading_factor = 256;
  int tfci_bits = 0;
  int pilot_bits = 0;
  /// Of the data. MBSFN's formats could not be had, so 16QAM doubles the data bits of a format without pilots.
  Modulation modulation = Modulation::qpsk;

  [[nodiscard]] constexpr int slot_bits() const { return 2 * chips_per_slot / spreading_factor; }
  [[nodiscard]] constexpr int pilot_offset() const { return slot_bits() - pilot_bits; }
  [[nodiscard]] constexpr int data_bits() const {
    return (pilot_offset() - tfci_bits) / 2 * bits_per_symbol(modulation);
  }
  [[nodiscard]] constexpr int frame_data_bits() const { return data_bits() * slots_per_frame; }
};

/// The powers of the TFCI and pilot fields over the data (TS 25.214 5.2.6).
struct FieldPowerOffsets {
  double tfci_db = 0;
  double pilot_db = 0;
};

/// Formats 0..17 (TS 25.211 5.3.3.4, table 18). Throws InputError for another number.
PlainSlotFormat sccpch_slot_format(int number);

/// Writes the slot_bits() of slot 0..14, taking its share of the frame's data bits and of the TFCI code word.
void map_plain_slot(std::span<Bit> out, const PlainSlotFormat& format, int slot, std::span<const Bit> tfci_word,
                    std::span<const Bit> frame_data);

}  // namespace utra
