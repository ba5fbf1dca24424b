#include "station/hspa/hspa_checks.hpp"

#include "core/require.hpp"
#include "modem/hspa/fdpch.hpp"
#include "modem/hspa/hs_burst.hpp"
#include "station/config_checks.hpp"
#include "station/hspa/edch_setup.hpp"
#include "station/hspa/hs_setup.hpp"

namespace utra {
namespace {

void check_dtx_drx(const LinkConfig& link, const DtxDrxConfig& config, const DownlinkConfig& downlink,
                   const UplinkConfig& uplink) {
  require(downlink.fractional && !uplink.dpdch && (link.hsdpa || link.secondary_uplink) && link.edch && !link.dpcch2,
          "DTX and DRX need an F-DPCH, HSDPA and an E-DCH, and neither a DPDCH nor a DPCCH2");
  // 5.1.2.2.1, 5.1.2.3 and 5.2.1.2.1 have the UE ignore the others.
  require(uplink.power_control.algorithm == PowerControlAlgorithm::algorithm_1 &&
              downlink.power_control.dpc_mode == DpcMode::every_slot,
          "with DTX, the standard always uses algorithm 1 and DPC_MODE 0");
  for (const GapSequence& gaps : link.gap_sequences) {
    require(gaps.initial_power_mode == 0 && gaps.recovery_mode == 0 && gaps.delta_sir_db == std::array<double, 2>{} &&
                gaps.delta_sir_after_db == std::array<double, 2>{},
            "with DTX, the standard always uses ITP and RPP mode 0, and no delta SIR");
  }
  require(config.burst_1_subframes >= 1 && config.burst_1_subframes <= config.cycle_1_subframes &&
              config.burst_2_subframes >= 1 && config.burst_2_subframes <= config.cycle_2_subframes &&
              config.cycle_2_subframes % config.cycle_1_subframes == 0,
          "each DPCCH burst must fit its cycle, and cycle 2 be a multiple of cycle 1");
  require(!link.synchronisation.post_verification || config.enabling_delay_frames >= 4,
          "DTX needs an enabling delay of 4 frames or more, in which the UE can post-verify the downlink");
  require(config.long_preamble_slots >= 2 && config.long_preamble_slots <= 15 &&
              config.drx_cycle_subframes.value_or(1) >= 1,
          "the long preamble has 2..15 slots, and the DRX cycle 1 or more subframes");
}

void check_fdpch_format(int slot_format) {
  require(slot_format >= 0 && slot_format < fdpch_slot_formats, "F-DPCH slot format {} is outside 0..9", slot_format);
}

}  // namespace

void check_hspa_features(const LinkConfig& link, const DownlinkConfig& downlink, const UplinkConfig& uplink) {
  require(downlink.fractional.has_value() == link.downlink.fractional.has_value() && uplink.dpdch == link.uplink.dpdch,
          "a reconfiguration cannot bring or take an F-DPCH or the DPDCH");
  if (downlink.fractional) {
    check_fdpch_format(downlink.fractional->slot_format);
    require(!is_closed_loop(downlink.diversity) && !downlink.pdsch && !link.ssdt && downlink.more_codes.empty(),
            "an F-DPCH cannot be had with a closed loop, a PDSCH, SSDT or more codes");
    require(!link.mobile() || link.hsdpa, "with an F-DPCH, handover needs HSDPA for its signalling");
  }
  require(uplink.dpdch || !link.mobile() || link.edch, "without a DPDCH, handover needs an E-DCH for its signalling");
  require(!link.hsdpa || (downlink.diversity != Diversity::closed_loop_2 &&
                          !(link.hsdpa->mimo && is_closed_loop(downlink.diversity))),
          "HSDPA cannot be had with closed-loop mode 2, nor MIMO with a closed loop");
  if (uplink.power_control.algorithm == PowerControlAlgorithm::algorithm_3) {
    require(downlink.fractional && !link.synchronisation.post_verification,
            "algorithm 3 needs an F-DPCH, and cannot be had with post-verification");
    require(std::ranges::none_of(link.gap_sequences, [](const GapSequence& gaps) { return gaps.recovery_mode != 0; }),
            "with algorithm 3, the standard always uses RPP mode 0");
  }
  if (link.start == LinkStart::common_edch || link.secondary_uplink) {
    require(
        downlink.fractional && !uplink.dpdch && link.edch && !link.mobile() && link.synchronisation.post_verification,
        "a common E-DCH and a secondary uplink need an F-DPCH, an E-DCH and post-verification, and have no DPDCH and "
        "no handover");
    require(!link.secondary_uplink || link.start == LinkStart::dedicated,
            "a secondary uplink is started by an HS-SCCH order");
  }
  if (link.dtx_drx) {
    check_dtx_drx(link, *link.dtx_drx, downlink, uplink);
  }
  if (link.dpcch2) {
    check_fdpch_format(link.dpcch2->slot_format);
    require(link.hsdpa.has_value(), "a DPCCH2 needs HSDPA");
  }
  for (const PacketTraffic& traffic :
       {link.hsdpa.value_or(HsdpaConfig()).traffic, link.edch.value_or(EdchConfig()).traffic}) {
    require(traffic.period_subframes >= 1 && traffic.packet_bits.value_or(0) >= 0,
            "packets need a period of a subframe or more, and a size that is not negative");
  }
}

void check_hspa_cells(const LinkConfig& link, std::span<const CellConfig> cells) {
  for (const int id : {serving_hs_cell(link), serving_edch_cell(link)}) {
    const CellConfig* cell = find_cell(cells, id);
    require(cell != nullptr && link.may_come_to(*cell), "link {} never comes to its serving cell {}", link.id, id);
  }
  require(!link.edch || find_cell(cells, serving_edch_cell(link))->edch, "the serving cell {} has no E-DCH",
          serving_edch_cell(link));
  require(find_cell(cells, link.cell)->mbsfn == (link.start == LinkStart::receive_only),
          "a UE only receives if its cell is one of MBSFN, and only then");
  require(link.start != LinkStart::receive_only ||
              (link.actions.empty() && !link.mobile() && !link.access.rach.period_frames),
          "a UE that only receives has no actions, handover or RACH");
  require(link.receive_antennas == 1 || link.receive_antennas == 2, "a UE has 1 or 2 receive antennas");
}

std::vector<PlacedCode> hspa_codes(const CellConfig& cell) {
  std::vector<PlacedCode> codes;
  if (const std::optional<CellHsdpaConfig>& hsdpa = cell.hsdpa) {
    for (int n = 0; n < hsdpa->codes; ++n) {
      codes.push_back({{hs_pdsch_spreading_factor, hsdpa->first_code + n}, 0, "an HS-PDSCH"});
    }
    for (const int index : hsdpa->control_codes) {
      codes.push_back({{hs_scch_spreading_factor, index}, 0, "an HS-SCCH"});
    }
  }
  if (cell.edch) {
    codes.push_back({{128, cell.edch->indicator_code}, 0, "the E-HICH"});
    codes.push_back({{256, cell.edch->grant_code}, 0, "the E-AGCH"});
  }
  return codes;
}

}  // namespace utra
