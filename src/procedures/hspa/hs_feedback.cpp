#include "procedures/hspa/hs_feedback.hpp"

#include <algorithm>

namespace utra {

double control_amplitude(int signalled) {
  return std::array{5, 6, 8, 9, 12, 15, 19, 24, 30, 38}[signalled] / 15.0;
}

void HarqAckPlan::put(std::int64_t subframe, Rank rank, const Entry& entry) {
  Place& place = places_[floor_mod(subframe, static_cast<int>(places_.size()))];
  if (place.subframe != subframe || rank >= place.rank) {
    place = {subframe, rank, entry};
  }
}

void HarqAckPlan::announce(std::int64_t subframe, bool dual) {
  if (config_.preamble) {
    put(subframe - 1, Rank::preamble, {HarqAck::preamble, dual});
  }
  if (config_.preamble && config_.ack_repetitions > 1) {
    put(subframe - 2, Rank::preamble, {HarqAck::preamble, dual, true});
  }
  answer(subframe, dual ? HarqAck::nack_nack : HarqAck::nack);
}

void HarqAckPlan::answer(std::int64_t subframe, HarqAck message) {
  const bool dual = message >= HarqAck::ack_ack;
  const int repetitions = config_.ack_repetitions;
  for (int n = 0; n < repetitions; ++n) {
    put(subframe + n, n == 0 ? Rank::answer : Rank::repetition, {message, dual});
  }
  if (config_.preamble && spacing_ <= repetitions) {
    put(subframe + 2 * repetitions - 1, Rank::postamble, {HarqAck::postamble, dual});
    if (repetitions > 1) {
      put(subframe + 2 * repetitions - 2, Rank::postamble, {HarqAck::postamble, dual});
    }
  }
}

std::optional<HarqAckPlan::Entry> HarqAckPlan::at(std::int64_t subframe) const {
  const Place& place = places_[floor_mod(subframe, static_cast<int>(places_.size()))];
  return place.subframe == subframe ? std::optional(place.entry) : std::nullopt;
}

bool HarqAckPlan::repeats_in(std::int64_t subframe) const {
  const Place& place = places_[floor_mod(subframe, static_cast<int>(places_.size()))];
  return place.subframe == subframe && place.rank == Rank::repetition;
}

double HarqAckPlan::amplitude(const Entry& entry) const {
  const HarqAck message = entry.message;
  const int signalled = message == HarqAck::ack || message == HarqAck::ack_ack ? config_.delta_ack
                        : message == HarqAck::nack || message == HarqAck::nack_nack
                            ? config_.delta_nack
                            : std::max(config_.delta_ack, config_.delta_nack);
  return control_amplitude(signalled + (entry.dual ? 1 : 0));
}

std::optional<CqiPattern::Turn> CqiPattern::at(std::int64_t subframe, const HsDpcchTiming& timing) const {
  const int period = config_.cqi_period_subframes;
  for (int repetition = 0; period > 0 && repetition < config_.cqi_repetitions; ++repetition) {
    const int number = dtx_offset_ ? timing.dtx_number(subframe - repetition) - *dtx_offset_
                                   : timing.report_number(subframe - repetition);
    if (floor_mod(number, period) == 0) {
      const bool type_a = floor_mod(floor_div(number, period), config_.report_cycle) < config_.type_a_reports;
      return Turn{!mimo_ ? CqiType::plain : type_a ? CqiType::a : CqiType::b, repetition};
    }
  }
  return std::nullopt;
}

}  // namespace utra
