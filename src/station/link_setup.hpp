#pragma once

#include <optional>
#include <vector>

#include "modem/downlink/dpch_layout.hpp"
#include "modem/hspa/fdpch.hpp"
#include "utra/station/config.hpp"

namespace utra {

/// What both ends derive from one configuration of a link. Throws InputError if that cannot work.
struct LinkSetup {
  /// It holds from `config.frame` on, which must start the TTIs.
  LinkSetup(const LinkConfig& link, const Reconfiguration& config, const GapSchedule& gaps);

  [[nodiscard]] const DirectionConfig& direction(Direction which) const {
    return which == Direction::uplink ? static_cast<const DirectionConfig&>(uplink) : downlink;
  }
  [[nodiscard]] const MultiplexPlan& plan(Direction which) const {
    return which == Direction::uplink ? uplink_plan : downlink_plan;
  }
  [[nodiscard]] bool closed_loop() const { return is_closed_loop(downlink.diversity); }

  /// The layout of a downlink frame with that gap.
  [[nodiscard]] const DpchLayout& layout_for(const FrameGap& gap) const;

  std::int64_t first_frame;
  DownlinkConfig downlink;
  UplinkConfig uplink;
  DpchLayout downlink_layout;
  std::vector<std::pair<const GapSequence*, DpchLayout>> compressed_layouts;
  std::optional<FdpchLayout> fractional;  ///< The layouts and the plan of the downlink then mean nothing.
  UplinkSlotFormat uplink_format;
  MultiplexPlan downlink_plan;
  MultiplexPlan uplink_plan;
  std::vector<int> downlink_tti_frames;
  /// For each uplink combination: the gain factors and A_j (TS 25.214 5.1.2.5).
  std::vector<GainFactors> gains;
  std::vector<double> nominal_relations;
};

/// What compressed mode leaves of the eight frames around `frame`.
FrameRooms rooms_around(const GapSchedule& gaps, std::int64_t frame, Direction direction, int downlink_slot_format);

DpchLayout downlink_layout_of(const DownlinkConfig& downlink);
MultiplexPlan downlink_plan_of(const DownlinkConfig& downlink, const GapSchedule& gaps = {});
MultiplexPlan uplink_plan_of(const UplinkConfig& uplink, const GapSchedule& gaps = {});
MultiplexPlan pdsch_plan_of(const PdschConfig& pdsch);

/// The combination that carries the most. Without a TFCI, it is the only one in use.
int largest_combination(const MultiplexPlan& plan);

/// The energy of a TPC field over that of the symbol on which the SIR is measured.
double tpc_field_gain(const DpchLayout& layout);
double tpc_field_gain(const UplinkSlotFormat& format);

}  // namespace utra
