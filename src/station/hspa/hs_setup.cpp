#include "station/hspa/hs_setup.hpp"

#include "coding/hspa/hs_dsch.hpp"
#include "core/require.hpp"

namespace utra {
namespace {

/// Two codes of QPSK, with room for the CRC and some parity.
constexpr int max_hs_scch_less_bits = 1483;

/// The longest lead with which the UE knows a HARQ-ACK, or the earliest preamble, when it is due.
int timely_hs_lead_slots(const HsFeedbackConfig& feedback) {
  return feedback.preamble && feedback.ack_repetitions > 1 ? 1 : 4;
}

const HsdpaConfig& checked_hsdpa(const LinkConfig& link) {
  require(link.hsdpa.has_value(), "link {} has no HSDPA", link.id);
  const HsdpaConfig& config = *link.hsdpa;
  const HsFeedbackConfig& feedback = config.feedback;
  require(config.processes >= 1 && config.processes <= 8 && config.max_transmissions >= 1,
          "HSDPA has 1..8 HARQ processes, and 1 or more transmissions");
  require(std::min(feedback.ack_repetitions, feedback.cqi_repetitions) >= 1 &&
              std::max(feedback.ack_repetitions, feedback.cqi_repetitions) <= 4,
          "HARQ-ACKs and CQIs are sent 1..4 times");
  require(feedback.cqi_period_subframes == 0 ? config.fixed_format.has_value()
                                             : feedback.cqi_period_subframes >= feedback.cqi_repetitions,
          "the CQI period must hold its repetitions, and only a fixed format can do without CQIs");
  require(std::min({feedback.delta_ack, feedback.delta_nack, feedback.delta_cqi}) >= 0 &&
              std::max({feedback.delta_ack, feedback.delta_nack, feedback.delta_cqi}) <= 8,
          "the HS-DPCCH's power offsets are 0..8");
  require(feedback.report_cycle >= std::max(feedback.type_a_reports, 1), "there are more type A reports than reports");
  require(config.bler_target > 0 && config.bler_target < 1, "the HS-DSCH's BLER target is not between 0 and 1");
  require(!link.downlink.secondary_cpich, "HSDPA needs the primary CPICH as the phase reference");
  require(config.hs_scch_less_bits.size() <= 4 && config.hs_scch_less_codes >= 1 && config.hs_scch_less_codes <= 2,
          "HS-SCCH-less operation has up to four sizes, on one or two codes");
  require(!config.mimo || (config.hs_scch_less_bits.empty() && !config.fixed_format && !config.cqi_steps),
          "MIMO cannot be had with HS-SCCH-less operation or a set format");
  return config;
}

const CellHsdpaConfig& checked_hs_channels(const CellConfig& cell, const HsdpaConfig& config) {
  require(cell.hsdpa.has_value(), "the serving cell {} has no HSDPA", cell.id);
  const CellHsdpaConfig& channels = *cell.hsdpa;
  require(channels.first_code >= 1 && channels.codes >= 1 && channels.first_code + channels.codes <= max_hs_codes + 1,
          "the HS-PDSCH codes must lie in 1..15");
  require(!channels.control_codes.empty() && channels.control_codes.size() <= 4, "a cell has 1..4 HS-SCCHs");
  require(!config.mimo || cell.transmit_antennas == 2, "MIMO needs two antennas at cell {}", cell.id);
  require(config.hs_scch_less_codes <= channels.codes, "the cell has too few codes for HS-SCCH-less operation");
  return channels;
}

void check_set_sizes(const HsSetup& setup) {
  const HsSizeTable table = setup.capability.sizes();
  for (const int bits : setup.config.hs_scch_less_bits) {
    require(std::ranges::binary_search(hs_block_sizes(table), bits) && bits <= max_hs_scch_less_bits &&
                bits + harq_crc_bits < HsDschFormat{.codes = setup.config.hs_scch_less_codes}.channel_bits(),
            "{} bits are no size of the UE's table that fits HS-SCCH-less operation on {} code(s)", bits,
            setup.config.hs_scch_less_codes);
  }
  if (const std::optional<FixedHsFormat>& fixed = setup.config.fixed_format) {
    require(fixed->codes >= 1 && fixed->codes <= std::min(setup.capability.codes, setup.channels.codes) &&
                fixed->modulation <= setup.capability.modulation && fixed->block_bits <= setup.capability.block_bits,
            "the fixed format is more than the cell or the UE's category has");
    require(std::ranges::binary_search(hs_block_sizes(table, fixed->modulation, fixed->codes), fixed->block_bits),
            "the HS-SCCH cannot name {} bits for that format in the {}-aligned table", fixed->block_bits,
            table == HsSizeTable::bit_aligned ? "bit" : "octet");
    require(setup.can_assign(fixed->modulation, fixed->codes),
            "with 64QAM, the HS-SCCH cannot name that code set; give the cell one more code or HS-SCCH");
    require(setup.config.hs_scch_less_bits.empty() || fixed->modulation != Modulation::qpsk ||
                fixed->block_bits < hs_block_sizes(table, fixed->modulation, fixed->codes).back(),
            "with HS-SCCH-less operation, QPSK's largest size marks an HS-SCCH of type 2");
    require(3 * fixed->buffer_bits > most_harq_coded_bits(fixed->block_bits) + 6 && fixed->spacing_subframes >= 1,
            "the fixed format's buffer must hold its systematic bits, and its spacing be 1 or more");
  }
}

}  // namespace

HsSetup::HsSetup(const LinkConfig& link, const CellConfig& serving_cell, const Leads& leads)
    : config(checked_hsdpa(link)),
      cell(serving_cell),
      channels(checked_hs_channels(cell, config)),
      capability(hs_capability(config.category, config.qam64, config.mimo)),
      scale(capability),
      cqi_pattern(config.feedback, config.mimo,
                  link.dtx_drx ? std::optional(link.dtx_drx->offset_subframes) : std::nullopt),
      codes(HarqCodes::of_table(hs_block_sizes(capability.sizes()))),
      processes(config.processes * (config.mimo ? 2 : 1)),
      buffer_bits(config.fixed_format ? config.fixed_format->buffer_bits : scale.table().buffer_bits),
      max_block_bits(capability.block_bits),
      max_channel_bits(HsDschFormat{capability.modulation, capability.codes}.channel_bits()),
      answer_delay_subframes(static_cast<int>(
          ceil_divide(std::max(leads.ue_slots - timely_hs_lead_slots(config.feedback), 0), slots_per_subframe))) {
  check_set_sizes(*this);
}

bool HsSetup::can_assign(Modulation modulation, int count) const {
  return count < channels.codes ||
         (count == channels.codes &&
          (channels.control_codes.size() > 1 || context(0).can_signal({{channels.first_code, count}, {modulation}})));
}

double HsSetup::true_offset_db(Diversity diversity) const {
  // A UE without diversity counts the CPICH of one antenna.
  return channels.power_db - cell.cpich_db + db_from_power(controls_in_sttd(diversity) ? 1 : cell.transmit_antennas);
}

}  // namespace utra
