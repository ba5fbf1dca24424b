#pragma once

#include <deque>

#include "modem/access/indicator_channel.hpp"
#include "modem/access/status_channel.hpp"
#include "station/node_b/access_slot_watch.hpp"
#include "station/node_b/pcpch_receiver.hpp"

namespace utra {

/// A cell's CPCH set: it shows which PCPCHs are free, and gives each to one UE at a time (TS 25.214 of Release 99,
/// 6.2; recalled).
class CpchService final : public CellService {
 public:
  CpchService(const CellContext& context, const CpchConfig& config);

  void receive(std::span<const MatchedFilter> antennas) override;
  void add_step(CodeSum& sum, const FramePosition& position) override;

 private:
  [[nodiscard]] bool is_free(int channel) const { return !reservations_[channel] && !receivers_[channel].busy(); }
  void answer_access_preambles(std::int64_t access_slot);
  void resolve_collision(std::int64_t access_slot, int channel);

  const CpchConfig& config_;
  Reporter report_;
  AccessSlotWatch watch_;
  PreambleDetector access_detector_;
  PreambleDetector collision_detector_;
  IndicatorTransmitter ap_aich_;
  IndicatorTransmitter cd_ich_;
  StatusTransmitter csich_;
  std::deque<PcpchReceiver> receivers_;
  /// For each PCPCH, the access slot in which it awaits collision detection preambles.
  std::array<std::optional<std::int64_t>, max_pcpchs> reservations_;
  int nacks_due_;
};

}  // namespace utra
