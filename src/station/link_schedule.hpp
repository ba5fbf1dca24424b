#pragma once

#include <atomic>
#include <list>
#include <span>
#include <vector>

#include "modem/uplink/uplink_frame.hpp"
#include "station/link_setup.hpp"
#include "utra/station/loop_change.hpp"

namespace utra {

/// What each frame of a link looks like, through its reconfigurations and its transmission gaps.
/// Both ends work it out alike. Nothing but the constructor and change_loops() allocates or throws.
class LinkSchedule {
 public:
  explicit LinkSchedule(const LinkConfig& link);
  LinkSchedule(const LinkSchedule&) = delete;
  LinkSchedule& operator=(const LinkSchedule&) = delete;

  [[nodiscard]] const LinkConfig& config() const { return config_; }
  [[nodiscard]] bool mobile() const { return mobile_; }
  [[nodiscard]] int frame_offset_steps() const { return config_.downlink.frame_offset_chips / chips_per_step; }

  /// Another thread may call it while the link runs. Throws InputError, and then changes nothing.
  void change_loops(const LoopChange& change);

  /// Those of the configuration. A change of the loops keeps the formats of the one that it is made to.
  [[nodiscard]] std::span<const LinkSetup> setups() const { return setups_; }
  [[nodiscard]] std::size_t setup_index(std::int64_t frame) const;
  [[nodiscard]] const LinkSetup& at(std::int64_t frame) const {
    const LinkSetup& planned = setups_[setups_.size() == 1 ? 0 : setup_index(frame)];
    const Changed* changed = latest_change_.load(std::memory_order_acquire);
    while (changed != nullptr && changed->setup.first_frame > frame) {
      changed = changed->earlier;
    }
    return changed != nullptr && changed->setup.first_frame >= planned.first_frame ? changed->setup : planned;
  }

  [[nodiscard]] DpchFrame downlink_frame(std::int64_t frame) const;
  [[nodiscard]] UplinkFrame uplink_frame(std::int64_t frame) const;
  [[nodiscard]] FrameRooms rooms(std::int64_t frame, Direction direction) const;
  [[nodiscard]] SlotGaps gaps(std::int64_t slot_count) const {
    return gaps_.sequences().empty() ? SlotGaps() : SlotGaps(gaps_, slot_count);
  }

  [[nodiscard]] bool overlaps_gap(Direction direction, std::int64_t first_step, int steps) const;

  /// The uplink's pilot bits over those of a normal frame.
  [[nodiscard]] double pilot_ratio(std::int64_t frame) const;

  [[nodiscard]] bool has_dch(Direction direction) const {
    return direction == Direction::uplink ? config_.uplink.dpdch : !config_.downlink.fractional;
  }
  [[nodiscard]] int configured_dpdchs() const { return config_.uplink.dpdch ? config_.uplink.max_codes : 0; }

  /// Whether gaps and algorithm 3 leave a TPC command in that slot of the F-DPCH.
  [[nodiscard]] bool has_fdpch_command(std::int64_t slot_count) const;

  /// The channel bits of a frame with that combination, without its gap.
  [[nodiscard]] int frame_bits(std::int64_t frame, Direction direction, int tfci) const;

  /// The DPDCHs of an uplink frame with that combination.
  [[nodiscard]] int uplink_codes(std::int64_t frame, int tfci) const;

  /// TS 25.214 5.1.2.5.
  [[nodiscard]] GainFactors gain_factors(std::int64_t frame, int tfci) const;

  /// What compressed mode adds to a frame's SIR target, and on the downlink to its power too.
  [[nodiscard]] double sir_offset_db(std::int64_t frame, Direction direction) const;

  /// Over all frames.
  [[nodiscard]] int min_spreading_factor(Direction direction) const;
  [[nodiscard]] int max_codes(Direction direction) const;
  [[nodiscard]] int max_frame_bits(Direction direction) const;
  [[nodiscard]] int longest_tti_frames(Direction direction) const;
  [[nodiscard]] bool uses_alternative_scrambling() const;

  /// The downlink slots from an uplink slot to the one where its antenna feedback, or the SSDT ID that it ends, acts.
  [[nodiscard]] int feedback_delay_slots(std::int64_t frame, const CellConfig& cell, const Leads& leads) const;
  [[nodiscard]] static int ssdt_delay_slots(const Leads& leads);

 private:
  struct Changed {
    LinkSetup setup;
    const Changed* earlier;
  };

  LinkConfig config_;
  bool mobile_;
  GapSchedule gaps_;
  std::vector<LinkSetup> setups_;
  std::atomic<const Changed*> latest_change_ = nullptr;
  std::list<Changed> changes_;  ///< The slot path may hold on to any of them, so none is ever dropped.
};

}  // namespace utra
