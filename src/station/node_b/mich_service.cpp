#include "station/node_b/mich_service.hpp"

namespace utra {

MichService::MichService(const CellContext& context, const IndicatorChannelConfig& mich)
    : cell_(context.cell),
      indicators_(mich.indicators),
      report_(context.report),
      actions_(context, LinkAction::Kind::notify),
      sender_(indicator_setup(context.cell, mich)) {
  notifications_.reserve(context.links.size());
}

void MichService::add_step(CodeSum& sum, const FramePosition& position) {
  sender_.add_step(sum, position, [&](std::int64_t frame, PlainChannelTransmitter& transmitter) {
    fill_frame(frame, transmitter.frame_data());
    return true;
  });
}

void MichService::start_notifications(std::int64_t frame, std::int64_t period) {
  const CellCommonConfig& config = cell_.common;
  std::erase_if(notifications_, [&](const Notification& running) { return running.end_period <= period; });
  while (const LinkConfig* link = actions_.next(frame)) {
    const int service = link->common.service;
    std::erase_if(notifications_, [&](const Notification& running) { return running.service == service; });
    notifications_.push_back({service, period + config.notification_periods});
    report_.about(link->id, Direction::uplink)
        .event("notification-sent", {"sfn", floor_mod(frame, sfn_period)}, {"service", service},
               {"length_frames", config.notification_periods * config.modification_period_frames});
  }
}

void MichService::fill_frame(std::int64_t frame, std::span<Bit> bits) {
  if (const std::int64_t period = modification_period(cell_, frame); period != modification_period(cell_, frame - 1)) {
    start_notifications(frame, period);
  }
  clear_indicators(bits);
  for (const Notification& notification : notifications_) {
    set_indicator(bits, {notification_indicator_position(notification.service, frame, indicators_), indicators_});
  }
}

}  // namespace utra
