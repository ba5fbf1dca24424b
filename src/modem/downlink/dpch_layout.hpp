#pragma once

#include <optional>
#include <vector>

#include "modem/symbols.hpp"
#include "utra/framing/compressed_mode.hpp"
#include "utra/framing/dpch.hpp"
#include "utra/framing/pilots.hpp"
#include "utra/framing/slot_formats.hpp"

namespace utra {

/// Where the symbols of a downlink DPCH slot lie, and how the antennas send them. Both ends share it.
class DpchLayout {
 public:
  /// `scrambling_shift` is added to the number of the scrambling code, for an alternative one.
  DpchLayout(const DownlinkSlotFormat& slot_format, int channelisation_code, Diversity mode,
             const DpcchPowerOffsets& offsets, int scrambling_shift = 0)
      : format(slot_format),
        code({slot_format.spreading_factor, channelisation_code}),
        alternative_shift(scrambling_shift),
        diversity(mode),
        tfci_amplitude(static_cast<float>(amplitude_from_db(offsets.tfci_db))),
        tpc_amplitude(static_cast<float>(amplitude_from_db(offsets.tpc_db))),
        pilot_amplitude(static_cast<float>(amplitude_from_db(offsets.pilot_db))),
        first_tpc_step_(code.first_step(std::min(first_tpc(), sttd_partner(first_tpc()).value_or(first_tpc())))) {}

  [[nodiscard]] int codes() const { return 1 + static_cast<int>(more_codes.size()); }
  [[nodiscard]] const DpchLayout& of_code(int n) const { return n == 0 ? *this : more_codes[n - 1]; }
  [[nodiscard]] int symbols() const { return format.slot_bits() / 2; }
  [[nodiscard]] int antennas() const { return diversity == Diversity::none ? 1 : 2; }
  [[nodiscard]] int first_pilot() const { return format.pilot_offset() / 2; }
  [[nodiscard]] int first_tpc() const { return format.tpc_offset() / 2; }
  [[nodiscard]] int last_tpc() const { return format.tfci_offset() / 2 - 1; }
  [[nodiscard]] int pilot_copies() const { return format.halved ? 2 : 1; }

  /// The steps of a slot that hold the TPC field, with its STTD partners.
  [[nodiscard]] int first_tpc_step() const { return first_tpc_step_; }
  [[nodiscard]] int last_tpc_step() const {
    return code.last_step(std::max(last_tpc(), sttd_partner(last_tpc()).value_or(0)));
  }

  /// The first step that starts with or after the pilot field: 10 if that is the next slot's first.
  [[nodiscard]] int first_whole_pilot_step() const {
    return (first_pilot() * format.spreading_factor + chips_per_step - 1) / chips_per_step;
  }

  /// Antenna 2 has a pattern of its own, except for a single pilot symbol (TS 25.211 5.3.2.1) and in mode 2.
  [[nodiscard]] bool has_antenna2_pilots() const {
    return antennas() == 2 && diversity != Diversity::closed_loop_2 && format.pilot_bits > 2 * pilot_copies();
  }

  /// Pilot symbol `n` of a slot, with unit power.
  [[nodiscard]] Complex pilot(int antenna, int slot, int n) const {
    const int bits = format.pilot_bits / pilot_copies();
    const bool second = antenna == 1 && has_antenna2_pilots();
    return qpsk(second ? downlink_pilots_antenna2(bits, slot) : downlink_pilots(bits, slot), n / pilot_copies());
  }

  /// The other symbol of an STTD block. At SF 512 the TPC symbol is unencoded and the blocks start after it.
  [[nodiscard]] std::optional<int> sttd_partner(int symbol) const {
    const int first_block = format.spreading_factor == 512 ? 1 : 0;
    if (diversity != Diversity::sttd || symbol < first_block) {
      return std::nullopt;
    }
    return ((symbol - first_block) ^ 1) + first_block;
  }

  /// A symbol's amplitude over that of the data.
  [[nodiscard]] float amplitude(int symbol) const {
    const int bit = 2 * symbol;
    if (bit >= format.pilot_offset()) {
      return pilot_amplitude;
    }
    if (bit < format.tpc_offset() || bit >= format.data2_offset()) {
      return 1;
    }
    return bit < format.tfci_offset() ? tpc_amplitude : tfci_amplitude;
  }

  DownlinkSlotFormat format;
  StepCode code;
  int alternative_shift;
  Diversity diversity;
  float tfci_amplitude;
  float tpc_amplitude;
  float pilot_amplitude;
  /// Multicode. These have DTX in place of the control fields (TS 25.211 5.3.2).
  std::vector<DpchLayout> more_codes;

 private:
  int first_tpc_step_;
};

/// The form of one frame of a DPCH.
struct DpchFrame {
  const DpchLayout* layout = nullptr;
  FrameGap gap;
};

/// The left and right alternative codes of downlink scrambling code n are n plus these (TS 25.213 5.2.2; recalled).
inline constexpr std::array alternative_scrambling_shifts{8192, 16384};

}  // namespace utra
