#pragma once

#include <array>
#include <cstdint>

#include "utra/procedures/hspa_parameters.hpp"

// TS 25.214 6C.2: in which slots the UE sends its DPCCH. Slots and subframes are counted along the link's frames.
namespace utra {

/// Slots in which the DPCCH must be sent.
struct SlotRange {
  std::int64_t first = 0;
  std::int64_t last = -1;

  [[nodiscard]] bool holds(std::int64_t slot) const { return slot >= first && slot <= last; }
};

class UplinkDtx {
 public:
  static constexpr int preamble_slots = 2;

  UplinkDtx(const DtxDrxConfig& config, int edch_tti_subframes);

  /// Call for each E-DCH TTI that will be sent, in their order.
  void note_edch(std::int64_t first_subframe);

  /// Whether cycle 2 holds: no E-DCH has been sent for long before that subframe.
  [[nodiscard]] bool inactive(std::int64_t subframe) const;

  /// The burst pattern of 6C.2.1 on its own, and with the preamble and postamble of 6C.2.2.1.
  [[nodiscard]] bool in_burst(std::int64_t subframe) const;
  [[nodiscard]] bool burst_needs(std::int64_t slot) const;
  /// The same for the bursts that both cycles have, which a Node B can count on.
  [[nodiscard]] bool any_cycle_needs(std::int64_t slot) const;

  // 6C.2.2.2 and 6C.2.2.3, given where the TTI or the field starts.
  [[nodiscard]] SlotRange around_edch(std::int64_t first_subframe) const;
  [[nodiscard]] static SlotRange around_harq_ack(std::int64_t first_step, bool with_preamble);
  [[nodiscard]] SlotRange around_cqi(std::int64_t first_step) const;

 private:
  [[nodiscard]] bool starts_cycle(std::int64_t subframe, int cycle) const;

  DtxDrxConfig config_;
  int tti_subframes_;
  std::array<std::int64_t, 16> edch_subframes_{};  ///< The latest first.
};

/// 6C.3: in which subframes the UE reads its HS-SCCHs.
class DownlinkDrx {
 public:
  explicit DownlinkDrx(const DtxDrxConfig& config) : config_(config) {}

  /// An HS-SCCH that was no order, or an HS-PDSCH without one.
  void note_data(std::int64_t subframe) { awake_until_ = subframe + config_.drx_inactivity_subframes; }

  /// Call for each subframe in turn. `number` is 5 CFN_DRX + S_DRX. A gap postpones a turn of the pattern (6C.5).
  bool listens(std::int64_t subframe, int number, bool in_gap);

 private:
  DtxDrxConfig config_;
  std::int64_t awake_until_ = -1;
  bool postponed_ = false;
};

}  // namespace utra
