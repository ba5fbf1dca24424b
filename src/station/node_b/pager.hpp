#pragma once

#include "procedures/paging_occasion.hpp"
#include "station/node_b/cell_actions.hpp"
#include "station/node_b/common_channel_sender.hpp"
#include "station/node_b/repeat_queue.hpp"

namespace utra {

/// Sends a cell's PICH, and keeps the PCH messages that its indicators point to (TS 25.211 5.3.3.10, 7.2).
class Pager {
 public:
  Pager(const CellContext& context, const IndicatorChannelConfig& pich);

  void add_step(CodeSum& sum, const FramePosition& position);

  /// The UEs to name on the PCH in a frame of the S-CCPCH, which must be starting.
  UeList take_message(std::int64_t frame);

  /// The UE has answered, so it is paged no more.
  void answered(int link) { queue_.set(link, 0); }

 private:
  void fill_frame(std::int64_t frame, std::span<Bit> bits);

  int indicators_;
  int repeats_;
  int frames_ahead_;
  Reporter report_;
  ConnectionRequests& connections_;
  CellActions actions_;
  std::vector<PagingOccasion> occasions_;  ///< By link id.
  RepeatQueue queue_;
  std::array<UeList, 4> messages_;
  CommonChannelSender sender_;
};

}  // namespace utra
