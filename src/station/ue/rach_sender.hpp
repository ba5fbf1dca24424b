#pragma once

#include "station/access/message_coding.hpp"
#include "station/ue/access_sender.hpp"

namespace utra {

/// A UE's RACH: steps 8 and 9 of TS 25.214 6.1, and the request for a connection with its timer T300.
class RachSender final : public AccessSender {
 public:
  RachSender(const UeContext& context, const RachConfig& config);

 private:
  bool has_message() override;
  std::optional<AccessServiceClass> choose_class() override { return config_.classes[own_.service_class]; }
  void begin_acquired() override;
  void advance_own() override;
  ConstIqSpan render_own(int step) override;
  void access_ended(bool sent) override;
  void check_t300();

  const RachConfig& config_;
  const RachSenderConfig& own_;
  const LinkConfig& link_;
  ConnectionStage& stage_;
  std::optional<CommonEdchStart>& edch_start_;
  MessageHeader header_;
  std::vector<MessageCodes> codes_;
  MessageEncoder encoder_;
  MessageTransmitter transmitter_;
  /// Counts down in the cell's steps, so that it needs no frame number from before the cell was lost.
  int t300_steps_ = 0;
};

}  // namespace utra
