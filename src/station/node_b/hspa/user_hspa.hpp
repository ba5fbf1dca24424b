#pragma once

#include "station/node_b/hspa/dpcch2_receiver.hpp"
#include "station/node_b/hspa/edch_control_sender.hpp"

namespace utra {

/// The HSPA channels of one user at a Node B. It has those of the serving cells only if they are its sectors.
class UserHspa {
 public:
  /// All arguments must outlive it.
  UserHspa(ControlledLink& link, std::deque<Sector>& sectors, const NetworkConfig& network, const Stagger& stagger,
           UserDownlink& downlink, const Reporter& report);

  /// A new radio link set, or a sector in it.
  void restart();
  void start(const Sector& sector, const Leg& leg);

  void receive(int steps_ago);
  void chips_combined(std::int64_t step, const CombinedStep& chips);

  /// Call after the DPCH's own step, for each sector, whether it has a leg or not.
  void add_step(const UserDownlink::Branch& branch, Turn turn, bool in_sync);

  /// Whether the DPCCH2's commands set this set's downlink power, in place of the DPCCH's.
  [[nodiscard]] bool steers_downlink() const { return dpcch2_ && link_.schedule().config().downlink.fractional; }

 private:
  ControlledLink& link_;
  Reporter report_;
  int hs_cell_;
  bool in_serving_edch_set_;
  std::optional<HsSender> hs_;
  std::optional<Dpcch2Receiver> dpcch2_;
  std::optional<EdchSetup> edch_setup_;
  std::optional<EdchReceiver> edch_;
  std::optional<EdchControlSender> edch_control_;
};

}  // namespace utra
