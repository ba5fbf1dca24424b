#include "station/node_b/sccpch_service.hpp"

namespace utra {

SccpchService::SccpchService(const CellContext& context, const SccpchConfig& sccpch)
    : grant_repeats_(context.cell.common.grant_repeats),
      report_(context.report),
      connections_(context.connections),
      encoder_(paging_and_access_plan(sccpch)),
      sender_(sccpch_setup(context.cell, sccpch)) {
  if (const auto& pich = context.cell.common.pich) {
    pager_.emplace(context, *pich);
  }
}

void SccpchService::add_step(CodeSum& sum, const FramePosition& position) {
  if (pager_) {
    pager_->add_step(sum, position);
  }
  sender_.add_step(sum, position, [&](std::int64_t frame, PlainChannelTransmitter& transmitter) {
    return load_frame(frame, transmitter);
  });
}

bool SccpchService::load_frame(std::int64_t frame, PlainChannelTransmitter& transmitter) {
  messages_[fach_channel] = take_grants(frame);
  messages_[pch_channel] = pager_ ? pager_->take_message(frame) : UeList();
  if (messages_[fach_channel].empty() && messages_[pch_channel].empty()) {
    return false;
  }
  transmitter.set_tfci(encoder_.encode_frame(transmitter.frame_data(), frame, *this));
  return true;
}

UeList SccpchService::take_grants(std::int64_t frame) {
  while (const std::optional<int> link = connections_.next_grant()) {
    grants_.set(*link, grant_repeats_);
    if (pager_) {
      pager_->answered(*link);
    }
  }
  // Repeats leave a frame out, so that fewer of them fall into one fade.
  const UeList grants = grants_.take([&](int link) { return !messages_[fach_channel].names(link); });
  for (const int link : grants.links()) {
    report_.about(link, Direction::uplink)
        .event("grant-sent", {"sfn", floor_mod(frame, sfn_period)}, {"repeats_left", grants_.sends_left(link)});
  }
  return grants;
}

}  // namespace utra
