#include "station/common_channel_setup.hpp"

#include <bit>

#include "core/require.hpp"
#include "station/ue_list.hpp"

namespace utra {
namespace {

CommonChannelSetup setup_at_level(const CellConfig& cell, const PlainSlotFormat& format, int code,
                                  const FieldPowerOffsets& offsets, int offset_steps, double level_db) {
  const Diversity diversity = cell.transmit_antennas == 2 ? Diversity::sttd : Diversity::none;
  return {{format, code, diversity, offsets},
          offset_steps,
          power_from_db(cell.power_dbm + level_db),
          static_cast<float>(std::sqrt(power_from_db(level_db - cell.cpich_db) * cell.transmit_antennas))};
}

MultiplexPlan plan_on_sccpch(const std::vector<TransportChannel>& channels, const SccpchConfig& sccpch) {
  // Fixed positions let a UE find a block without a TFCI.
  return MultiplexPlan::downlink({channels, all_combinations(channels)}, sccpch.format().frame_data_bits(), 1,
                                 Positions::fixed);
}

void check_frame_period(int frames, const char* name) {
  require(frames > 0 && frames <= sfn_period && std::has_single_bit(static_cast<unsigned>(frames)),
          "the {} is {} frames; it must be a power of two up to {}", name, frames, sfn_period);
}

void check_sccpch_offset(const SccpchConfig& sccpch) {
  const int chips = sccpch.frame_offset_chips;
  require(chips >= 0 && chips < chips_per_frame && chips % chips_per_step == 0,
          "an S-CCPCH has a frame offset of {} chips; it must be a multiple of 256 below a frame", chips);
}

void check_service(int service) {
  require(service >= 0 && service <= max_service, "service {} is outside 0..{}", service, max_service);
}

}  // namespace

CommonChannelSetup sccpch_setup(const CellConfig& cell, const SccpchConfig& sccpch) {
  return setup_at_level(cell, sccpch.format(), sccpch.channelisation_code, sccpch.power_offsets,
                        sccpch.frame_offset_chips / chips_per_step, sccpch.level_db);
}

CommonChannelSetup indicator_setup(const CellConfig& cell, const IndicatorChannelConfig& channel) {
  return setup_at_level(cell, indicator_slot_format, channel.channelisation_code, {},
                        indicator_timing(cell).offset_steps, cell.cpich_db + channel.power_offset_db);
}

IndicatorTiming indicator_timing(const CellConfig& cell) {
  return IndicatorTiming(cell.common.sccpch.value_or(SccpchConfig()).frame_offset_chips / chips_per_step);
}

std::int64_t modification_period(const CellConfig& cell, std::int64_t mich_frame) {
  return floor_div(mich_frame + indicator_timing(cell).frames_ahead - 1, cell.common.modification_period_frames);
}

MultiplexPlan paging_and_access_plan(const SccpchConfig& sccpch) {
  const TransportChannel channel{.code = ChannelCode::convolutional_half,
                                 .formats = {{0, UeList::bits}, {1, UeList::bits}}};
  return plan_on_sccpch({channel, channel}, sccpch);
}

MultiplexPlan broadcast_plan(const BroadcastConfig& broadcast) {
  return plan_on_sccpch({{.tti_frames = broadcast.tti_frames, .code = broadcast.code, .formats = {broadcast.format}}},
                        broadcast.sccpch);
}

std::int64_t service_origin_steps(const CellConfig& cell, const BroadcastConfig& broadcast) {
  return (cell.first_sfn + broadcast.delay_frames) * steps_per_frame +
         broadcast.sccpch.frame_offset_chips / chips_per_step;
}

bool same_transport(const BroadcastConfig& a, const BroadcastConfig& b) {
  return a.sccpch.slot_format == b.sccpch.slot_format && a.tti_frames == b.tti_frames &&
         a.sccpch.modulation == b.sccpch.modulation && a.code == b.code && a.format.blocks == b.format.blocks &&
         a.format.block_bits == b.format.block_bits;
}

void check_common_config(const CellCommonConfig& config) {
  if (config.sccpch) {
    check_sccpch_offset(*config.sccpch);
    require(config.sccpch->modulation == Modulation::qpsk, "the FACH and the PCH have QPSK");
  }
  for (const auto& channel : {config.pich, config.mich}) {
    if (channel) {
      require(config.sccpch.has_value(), "a cell has a PICH or a MICH; it needs an S-CCPCH for that");
      require(is_indicator_count(channel->indicators), "a frame has {} indicators; it must have 18, 36, 72 or 144",
              channel->indicators);
    }
  }
  check_frame_period(config.modification_period_frames, "modification period");
  if (config.broadcast) {
    check_sccpch_offset(config.broadcast->sccpch);
    check_service(config.broadcast->service);
    const PlainSlotFormat format = config.broadcast->sccpch.format();
    require(format.modulation == Modulation::qpsk || (format.modulation == Modulation::qam16 && format.pilot_bits == 0),
            "a broadcast has QPSK, or 16QAM on a slot format without pilots");
    const int delay = config.broadcast->delay_frames;
    require(delay >= 0 && delay <= max_broadcast_delay_frames, "a broadcast is delayed by {} frames; it must be 0..{}",
            delay, max_broadcast_delay_frames);
  }
}

void check_common_config(const UeCommonConfig& config) {
  require(config.imsi >= 0, "the IMSI is negative");
  check_frame_period(config.drx_cycle_frames, "DRX cycle");
  check_frame_period(config.combining_period_frames, "combining period");
  check_service(config.service);
  require(config.max_combined_cells >= 1 && config.max_delay_slots.value_or(0) >= 0,
          "the limits of soft combining leave no cell");
}

}  // namespace utra
