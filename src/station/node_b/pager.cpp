#include "station/node_b/pager.hpp"

#include <utility>

namespace utra {

Pager::Pager(const CellContext& context, const IndicatorChannelConfig& pich)
    : indicators_(pich.indicators),
      repeats_(context.cell.common.page_repeats),
      frames_ahead_(indicator_timing(context.cell).frames_ahead),
      report_(context.report),
      connections_(context.connections),
      actions_(context, LinkAction::Kind::page),
      sender_(indicator_setup(context.cell, pich)) {
  for (const LinkConfig& link : context.links) {
    const PagingOccasion occasion(link.common.imsi, link.common.drx_cycle_frames, indicators_);
    occasions_.resize(std::max<std::size_t>(occasions_.size(), link.id + 1), occasion);
    occasions_[link.id] = occasion;
  }
}

void Pager::add_step(CodeSum& sum, const FramePosition& position) {
  sender_.add_step(sum, position, [&](std::int64_t frame, PlainChannelTransmitter& transmitter) {
    fill_frame(frame, transmitter.frame_data());
    return true;
  });
}

void Pager::fill_frame(std::int64_t frame, std::span<Bit> bits) {
  while (const LinkConfig* link = actions_.next(frame)) {
    queue_.set(link->id, repeats_);
  }
  UeList& message = messages_[floor_mod(frame + frames_ahead_, std::ssize(messages_))];
  message = queue_.take([&](int link) { return occasions_[link].falls_in(frame); });
  clear_indicators(bits);
  const UeList hs_pages = connections_.hs_pages(frame);
  for (const int link : hs_pages.links()) {
    set_indicator(bits, {paging_indicator_position(occasions_[link].indicator(), frame, indicators_), indicators_});
  }
  for (const int link : message.links()) {
    const int position = paging_indicator_position(occasions_[link].indicator(), frame, indicators_);
    set_indicator(bits, {position, indicators_});
    report_.about(link, Direction::uplink)
        .event("page-sent", {"sfn", floor_mod(frame, sfn_period)}, {"position", position},
               {"repeats_left", queue_.sends_left(link)});
  }
}

UeList Pager::take_message(std::int64_t frame) {
  return std::exchange(messages_[floor_mod(frame, std::ssize(messages_))], {});
}

}  // namespace utra
