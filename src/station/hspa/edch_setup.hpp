#pragma once

#include "framing/hspa/hspa_timing.hpp"
#include "modem/hspa/uplink_codes.hpp"
#include "procedures/hspa/edch_gains.hpp"
#include "station/link_schedule.hpp"

namespace utra {

/// The sizes and codes of an E-DCH's E-TFCs.
class EdchFormats {
 public:
  /// Throws InputError for a configuration that cannot work. It must outlive this.
  explicit EdchFormats(const EdchConfig& config);

  [[nodiscard]] std::span<const int> sizes() const { return sizes_; }
  [[nodiscard]] const HarqCodes& codes() const { return codes_; }
  [[nodiscard]] EdchCodes largest() const { return {config_.max_codes, config_.min_spreading_factor}; }

  /// For a first transmission in so many slots. None if the E-TFCI has no size, or that does not fit.
  [[nodiscard]] std::optional<EdchLoad> load(int e_tfci, int slots) const;

 private:
  const EdchConfig& config_;
  std::span<const int> sizes_;
  const HarqCodes& codes_;
};

/// What both ends derive from a link's E-DCH configuration. TTIs are counted along the link's frames.
class EdchSetup {
 public:
  /// One transmission of a block.
  struct Transmission {
    EdchLoad load;
    EdchFormat format;
    EdchGains gains;
  };

  /// The link must have an E-DCH, and outlive it. Throws InputError if that cannot work.
  EdchSetup(const LinkSchedule& schedule, const Leads& leads);

  [[nodiscard]] EdchTiming timing(std::int64_t offset = 0) const { return {offset, config.tti_subframes}; }
  [[nodiscard]] int tti_slots() const { return config.tti_subframes * slots_per_subframe; }
  [[nodiscard]] int max_block_bits() const { return std::ranges::max(formats.sizes()); }
  [[nodiscard]] int max_channel_bits() const { return tti_slots() * formats.largest().slot_bits(); }

  /// The slots of a TTI that compressed mode leaves. A 2 ms TTI has all or none (TS 25.214 6B.4.1).
  [[nodiscard]] int slots_of(std::int64_t tti) const;
  /// Which of those a slot is; none in a gap.
  [[nodiscard]] std::optional<int> place_of(std::int64_t slot_count) const;

  /// `first_slots` is what the block's first transmission had.
  [[nodiscard]] std::optional<Transmission> transmission(std::int64_t tti, int e_tfci, int rsn, int first_slots) const;

  const EdchConfig& config;
  const EdchFormats formats;
  const EdchGainRule gain_rule;
  const EdpdchCodes data_codes;
  /// A long lead makes the E-HICH late by whole TTIs, and the UE's answer to it too. Each adds a process, which is not
  /// standard.
  const int indicator_delay_ttis;
  const int processes;

 private:
  const LinkSchedule& schedule_;
};

inline int serving_edch_cell(const LinkConfig& link) {
  return link.edch ? link.edch->cell.value_or(link.cell) : link.cell;
}

}  // namespace utra
