#pragma once

#include "station/node_b/cell_actions.hpp"
#include "station/node_b/common_channel_sender.hpp"

namespace utra {

/// A cell's MICH (TS 25.211 5.3.3.15). A notification starts with the next modification period.
class MichService final : public CellService {
 public:
  MichService(const CellContext& context, const IndicatorChannelConfig& mich);

  void add_step(CodeSum& sum, const FramePosition& position) override;

 private:
  struct Notification {
    int service = 0;
    std::int64_t end_period = 0;
  };

  void start_notifications(std::int64_t frame, std::int64_t period);
  void fill_frame(std::int64_t frame, std::span<Bit> bits);

  const CellConfig& cell_;
  int indicators_;
  Reporter report_;
  CellActions actions_;
  std::vector<Notification> notifications_;  ///< One for each service at most.
  CommonChannelSender sender_;
};

}  // namespace utra
