#pragma once

#include "procedures/paging_occasion.hpp"
#include "station/controller/controlled_link.hpp"
#include "station/hspa/idle_hs_setup.hpp"
#include "station/node_b/hspa/hs_scheduler.hpp"
#include "station/node_b/hspa/hs_transmitter.hpp"

namespace utra {

/// Sends the HS-DSCH to one UE in CELL_FACH or a paging state, for as long as it has no dedicated channel.
class IdleHsSender final : public CellService, public HsCandidate {
 public:
  /// The arguments must outlive it.
  IdleHsSender(const ControlledLink& link, const CellConfig& cell, Random random)
      : link_(link),
        setup_(link.schedule().config(), cell),
        occasion_(link.schedule().config().common.imsi, link.schedule().config().common.drx_cycle_frames, 1),
        queue_(setup_.channel().config.traffic, random, nullptr),
        transmitter_(setup_.channel(), queue_) {}

  [[nodiscard]] int link() const { return link_.schedule().config().id; }

  /// Whether the UE's indicator is to be set in a frame of the PICH, which is starting.
  bool pages_in(std::int64_t frame) {
    const bool pages = setup_.paged() && occasion_.falls_in(frame) && has_data();
    first_subframe_ = pages ? setup_.subframe_after(frame) : first_subframe_;
    return pages;
  }

  void add_step(CodeSum& sum, const FramePosition& position) override {
    transmitter_.add_step(sum, position.frame * steps_per_frame + position.step_in_frame, position.frame, {});
  }

  std::optional<Bid> bid(std::int64_t subframe) override {
    queue_.run_to(subframe);
    const bool repeats = first_subframe_ == taken_subframe_ && subframe > first_subframe_ &&
                         subframe < first_subframe_ + setup_.config().transmissions;
    const bool starts = has_data() && (setup_.paged() ? subframe == first_subframe_ : !repeats);
    return repeats || starts ? std::optional(Bid{repeats, setup_.config().codes, 1, setup_.paged()}) : std::nullopt;
  }

  std::optional<Use> take(std::int64_t subframe, const HsOffer& offer) override {
    const HsSetup& channel = setup_.channel();
    const HsCodeSet codes{offer.first_code, setup_.config().codes};
    if (offer.codes < codes.count || (!setup_.has_control() && codes != channel.hs_scch_less_codes())) {
      return std::nullopt;
    }
    const bool is_new =
        first_subframe_ != taken_subframe_ || subframe >= first_subframe_ + setup_.config().transmissions;
    if (is_new) {
      begin_block(subframe);
    }
    const int x_rv = paging_versions[subframe - first_subframe_];
    const auto sizes = hs_block_sizes(HsSizeTable::octet_aligned, Modulation::qpsk, codes.count);
    const HsAssignment::Block block{Modulation::qpsk, static_cast<int>(std::ranges::find(sizes, bits_) - sizes.begin()),
                                    x_rv};
    const HsTransmission transmission{
        .control_index = setup_.has_control() ? std::optional(std::countr_zero(offer.free_controls)) : std::nullopt,
        .control = HsAssignment{.codes = codes, .primary = block, .new_data = new_data_},
        .burst = {.codes = codes, .diversity = setup_.diversity()},
        .blocks = {{{0, {Modulation::qpsk, codes.count, x_rv, channel.buffer_bits}, is_new ? bits_ : 0}}},
        .code_power_mw = power_from_db(channel.cell.power_dbm + channel.channels.power_db) * offer.codes /
                         channel.channels.codes / codes.count,
        .controls_in_sttd = setup_.diversity() == Diversity::sttd};
    transmitter_.schedule(subframe, transmission);
    return Use{transmission.control_index, bits_};
  }

 private:
  [[nodiscard]] bool has_data() const { return queue_.bits() > 0 && link_.legs().open_count() == 0; }

  void begin_block(std::int64_t subframe) {
    const std::vector<int>& sizes = setup_.config().block_bits;
    bits_ = std::ranges::max(sizes);
    for (const int bits : sizes) {
      bits_ = bits >= queue_.bits() ? std::min(bits, bits_) : bits_;
    }
    queue_.take(bits_);
    new_data_ ^= 1U;
    first_subframe_ = taken_subframe_ = subframe;
  }

  const ControlledLink& link_;
  IdleHsSetup setup_;
  PagingOccasion occasion_;
  PacketQueue queue_;
  HsTransmitter transmitter_;
  std::int64_t first_subframe_ = -1;  ///< Of the block that is being sent, or has been paged for.
  std::int64_t taken_subframe_ = -2;  ///< The same of the last block that got its first subframe.
  int bits_ = 0;
  Bit new_data_ = 0;
};

}  // namespace utra
