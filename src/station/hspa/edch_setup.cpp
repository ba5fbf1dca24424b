#include "station/hspa/edch_setup.hpp"

#include "coding/hspa/block_sizes.hpp"
#include "coding/hspa/substitutes.hpp"
#include "core/require.hpp"
#include "framing/hspa/edch_signatures.hpp"

namespace utra {
namespace {

/// The longest leads with which the standard's timing holds, for the 2 ms and the 10 ms TTI.
constexpr std::array timely_indicator_lead_slots{6, 18};
constexpr std::array timely_retransmission_lead_slots{4, 7};

const EdchConfig& checked_edch(const EdchConfig& config) {
  require((config.tti_subframes == 1 || config.tti_subframes == subframes_per_frame) &&
              (config.size_table == 0 || config.size_table == 1),
          "an E-DCH has a TTI of 2 or 10 ms, and size table 0 or 1");
  const int factor = config.min_spreading_factor;
  require(std::has_single_bit(static_cast<unsigned>(factor)) &&
              (config.max_codes == 1   ? factor >= 4 && factor <= 256
               : config.max_codes == 2 ? factor == 2 || factor == 4
                                       : config.max_codes == max_edpdchs && factor == 2),
          "the E-DPDCHs are one code of SF 4..256, two of SF 4 or 2, or four with the first two of SF 2");
  require(config.max_transmissions >= 1 && config.first_grant >= 1 && config.first_grant <= 31,
          "an E-DCH has 1 or more transmissions, and a first grant of 1..31");
  require(config.signature >= 0 && config.signature < edch_signatures - 1, "the E-HICH's signature is outside 0..38");
  require(config.gains.control_offset >= 0 && config.gains.control_offset <= 8, "the E-DPCCH's offset is outside 0..8");
  return config;
}

const EdchConfig& edch_of(const LinkSchedule& schedule) {
  const LinkConfig& link = schedule.config();
  require(link.edch.has_value(), "link {} has no E-DCH", link.id);
  require(!link.uplink.dpdch || (link.edch->max_codes <= 2 && schedule.configured_dpdchs() == 1),
          "beside a DPDCH there are up to two E-DPDCHs, and beside an E-DCH one DPDCH");
  return *link.edch;
}

EdchGainRule gain_rule_of(const EdchConfig& config, const EdchFormats& formats) {
  const EdchGainConfig& gains = config.gains;
  require(std::ssize(gains.references) >= (gains.interpolation ? 2 : 1),
          "an E-DCH needs a reference E-TFCI, and two to interpolate");
  std::vector<EdchLoad> loads;
  for (const auto [e_tfci, offset] : gains.references) {
    const std::optional<EdchLoad> load = e_tfci >= 0 && e_tfci < e_tfci_values
                                             ? formats.load(e_tfci, config.tti_subframes * slots_per_subframe)
                                             : std::nullopt;
    require(load && (loads.empty() || e_tfci > loads.back().e_tfci),
            "the reference E-TFCI {} has no size that the codes can carry, or is out of order", e_tfci);
    require(offset >= 0 && offset <= (e_tfci > gains.boost_e_tfci.value_or(e_tfci) ? 31 : 29),
            "the power offset {} is outside 0..29, or 0..31 with boosting", offset);
    loads.push_back(load.value_or(EdchLoad()));
  }
  return {gains, loads};
}

int late_ttis(int lead_slots, const std::array<int, 2>& timely_slots, const EdchConfig& config) {
  return static_cast<int>(ceil_divide(std::max(lead_slots - timely_slots[config.tti_subframes == 1 ? 0 : 1], 0),
                                      config.tti_subframes * slots_per_subframe));
}

}  // namespace

EdchFormats::EdchFormats(const EdchConfig& config)
    : config_(checked_edch(config)),
      sizes_(edch_block_sizes(config.tti_subframes, config.size_table)),
      codes_(HarqCodes::of_table(sizes_)) {}

std::optional<EdchLoad> EdchFormats::load(int e_tfci, int slots) const {
  const int bits = sizes_[e_tfci];
  const std::optional<EdchCodes> set =
      bits > 0 ? choose_edch_codes(codes_.of(bits).coded_bits(), slots, largest(), config_.puncturing_limit)
               : std::nullopt;
  return set ? std::optional(EdchLoad{e_tfci, bits, *set}) : std::nullopt;
}

EdchSetup::EdchSetup(const LinkSchedule& schedule, const Leads& leads)
    : config(edch_of(schedule)),
      formats(config),
      gain_rule(gain_rule_of(config, formats)),
      data_codes(schedule.config().uplink.dpdch, schedule.config().hsdpa.has_value()),
      indicator_delay_ttis(late_ttis(leads.nodeb_slots, timely_indicator_lead_slots, config)),
      // With DTX, the UE must know of a TTI by the start of its preamble.
      processes(
          timing().processes() + indicator_delay_ttis +
          late_ttis(leads.ue_slots + (schedule.config().dtx_drx ? 2 : 0), timely_retransmission_lead_slots, config)),
      schedule_(schedule) {}

int EdchSetup::slots_of(std::int64_t tti) const {
  if (config.tti_subframes == 1) {
    return schedule_.overlaps_gap(Direction::uplink, tti * steps_per_subframe, steps_per_subframe) ? 0 : tti_slots();
  }
  return schedule_.uplink_frame(tti).gap.slots_sent();
}

std::optional<int> EdchSetup::place_of(std::int64_t slot_count) const {
  const int slot = floor_mod(slot_count, tti_slots());
  const FrameGap gap =
      config.tti_subframes == 1 ? FrameGap() : schedule_.uplink_frame(floor_div(slot_count, slots_per_frame)).gap;
  return gap.idle(slot) ? std::nullopt : std::optional(slot - (slot > gap.first_slot ? gap.idle_slots : 0));
}

std::optional<EdchSetup::Transmission> EdchSetup::transmission(std::int64_t tti, int e_tfci, int rsn,
                                                               int first_slots) const {
  const int slots = substitute::used_edch_slots(first_slots, slots_of(tti));
  const std::optional<EdchLoad> load = slots > 0 ? formats.load(e_tfci, first_slots) : std::nullopt;
  if (!load) {
    return std::nullopt;
  }
  EdchFormat format{load->codes, slots};
  if (config.incremental_redundancy) {
    const int number = floor_mod(tti, cfn_period * subframes_per_frame / config.tti_subframes);
    format.version = edch_redundancy_version(rsn, formats.codes().of(load->block_bits).coded_bits() / 3,
                                             format.channel_bits(), number / processes);
  }
  EdchCompression compression{schedule_.pilot_ratio(floor_div(tti * config.tti_subframes, subframes_per_frame))};
  if (config.tti_subframes > 1) {
    compression.slots = slots_of(tti);
    compression.first_slots = first_slots;
  }
  return Transmission{*load, format, gain_rule.gains(*load, compression)};
}

}  // namespace utra
