#pragma once

#include "procedures/hspa/uplink_dtx.hpp"
#include "station/controller/controlled_link.hpp"
#include "station/node_b/hspa/hs_dpcch_reader.hpp"
#include "station/node_b/hspa/hs_processes.hpp"
#include "station/node_b/hspa/hs_scheduler.hpp"
#include "station/node_b/hspa/hs_transmitter.hpp"

namespace utra {

/// HSDPA for one UE in CELL_DCH at its serving cell: what to send when the scheduler asks, and what the HS-DPCCH says
/// of it (TS 25.214 6A.1.3.1). The scheduler calls it between the slots in which its user runs.
class HsSender final : public HsCandidate {
 public:
  /// `messages` is the signalling, if there is no DPCH for it. `secondary` is the second uplink frequency, if any.
  HsSender(const LinkSchedule& schedule, const CellConfig& cell, const Leads& leads, Random random,
           MessageSource* messages, ControlledLink* secondary);

  /// `offset` is the cell's step count less the link's; none while the UE cannot be served.
  void set_link(std::optional<std::int64_t> offset);

  void feedback_received(std::int64_t step, const CombinedStep& chips);
  void add_step(CodeSum& sum, std::int64_t step, const AntennaWeights& weights);

  std::optional<Bid> bid(std::int64_t subframe) override;
  std::optional<Use> take(std::int64_t subframe, const HsOffer& offer) override;

 private:
  /// What a subframe's HARQ-ACK is about.
  struct Awaited {
    std::array<int, 2> processes{};
    int blocks = 0;
    std::optional<int> order_bits;
  };

  /// The blocks of a subframe, before they have their codes.
  struct Plan {
    std::array<int, 2> processes{};
    std::array<HsFormatChooser::Format, 2> formats{};
    int blocks = 1;
    int pci = 0;
    double power_db = 0;  ///< Of the CQI table's reference adjustment.
  };

  [[nodiscard]] std::int64_t frame_of(std::int64_t subframe) const;
  [[nodiscard]] Diversity diversity(std::int64_t subframe) const {
    return schedule_.at(frame_of(subframe)).downlink.diversity;
  }
  [[nodiscard]] double power_db(std::int64_t subframe, const HsOffer& offer) const;
  [[nodiscard]] int wanted_order_bits(std::int64_t subframe) const;
  bool ue_listens(std::int64_t subframe);
  void give_up_on_old_answers(std::int64_t subframe);
  void answer_received(std::int64_t subframe, std::optional<HarqAck> message);

  [[nodiscard]] std::optional<int> next_process(std::int64_t subframe) const;
  [[nodiscard]] std::optional<int> size_without_control(std::int64_t subframe) const;
  [[nodiscard]] std::optional<Plan> plan(int process, int most_codes, double power_db) const;
  [[nodiscard]] HsAssignment assignment_of(const Plan& plan) const;
  std::optional<Use> send_order(std::int64_t subframe, const HsOffer& offer);
  std::optional<Use> send_without_control(std::int64_t subframe, int process, const HsOffer& offer);
  Use send(std::int64_t subframe, const Plan& plan, HsTransmission transmission, const HsOffer& offer);

  const LinkSchedule& schedule_;
  ControlledLink* secondary_;
  HsSetup setup_;
  PacketQueue queue_;
  HsFormatChooser chooser_;
  HsDpcchReader feedback_;
  HsTransmitter transmitter_;
  std::vector<HsProcess> processes_;
  SlotMemory<Awaited, 64> awaited_;
  std::optional<std::int64_t> offset_;
  std::optional<DownlinkDrx> drx_rule_;
  std::int64_t next_subframe_ = 0;  ///< The first that the UE's spacing allows.
  int order_bits_ = 0;              ///< What the UE has acknowledged.
  bool order_under_way_ = false;
};

}  // namespace utra
