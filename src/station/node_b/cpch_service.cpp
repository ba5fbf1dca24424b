#include "station/node_b/cpch_service.hpp"

namespace utra {
namespace {

/// A collision detection preamble has the power of an access preamble that may only just have been heard. It is
/// looked for only when one is due, so the threshold can be lower.
constexpr double collision_false_alarm_rate = 3e-3;

}  // namespace

CpchService::CpchService(const CellContext& context, const CpchConfig& config)
    : config_(config),
      report_(context.report),
      watch_(context, config),
      access_detector_(watch_.make_detector(cpch_access_code(context.cell))),
      collision_detector_(watch_.make_detector(cpch_detection_code(context.cell), collision_false_alarm_rate)),
      ap_aich_(config.ap_aich_code, context.cell.cpich_power_dbm() + config.ap_aich_db),
      cd_ich_(config.cd_ich_code, context.cell.cpich_power_dbm() + config.cd_ich_db),
      csich_(config.ap_aich_code, context.cell.cpich_power_dbm() + config.csich_db, config.channels),
      nacks_due_(config.nack_first) {
  for (int channel = 0; channel < config.channels; ++channel) {
    receivers_.emplace_back(context, config, channel);
  }
}

void CpchService::receive(std::span<const MatchedFilter> antennas) {
  for (PcpchReceiver& receiver : receivers_) {
    receiver.receive(antennas);
  }
  const std::optional<std::int64_t> access_slot = watch_.push(antennas);
  if (!access_slot) {
    return;
  }
  for (int channel = 0; channel < config_.channels; ++channel) {
    if (reservations_[channel] == access_slot) {
      resolve_collision(*access_slot, channel);
    }
  }
  if (contains(config_.access.sub_channels, sub_channel_of(*access_slot))) {
    answer_access_preambles(*access_slot);
  }
}

void CpchService::add_step(CodeSum& sum, const FramePosition& position) {
  const std::int64_t step = running_step(position);
  ap_aich_.add_step(sum, step);
  cd_ich_.add_step(sum, step);
  unsigned free_channels = 0;
  for (int channel = 0; channel < config_.channels; ++channel) {
    free_channels |= is_free(channel) ? 1U << channel : 0;
    receivers_[channel].add_step(sum, step);
  }
  csich_.add_step(sum, step, free_channels);
}

// A collision detection preamble does not name its channel, so only one is promised in each access slot.
void CpchService::answer_access_preambles(std::int64_t access_slot) {
  bool promised = false;
  for (const DetectedPreamble& preamble : watch_.search(access_detector_, config_.access.signatures)) {
    report_preamble(report_, "cpch-preamble-detected", access_slot, preamble);
    const int channel = preamble.signature % config_.channels;
    const bool accepted = nacks_due_ == 0 && !promised && is_free(channel);
    nacks_due_ = std::max(nacks_due_ - 1, 0);
    ap_aich_.set(config_.timing.answer_slot(access_slot), preamble.signature,
                 accepted ? Indicator::positive : Indicator::negative);
    report_.event(accepted ? "cpch-ack-sent" : "cpch-nack-sent", {"access_slot", access_slot},
                  {"signature", preamble.signature}, {"channel", channel});
    if (accepted) {
      reservations_[channel] = access_slot + config_.timing.turnaround_access_slots();
      promised = true;
    }
  }
}

// Of the UEs that took the same indicator for theirs, the strongest wins.
void CpchService::resolve_collision(std::int64_t access_slot, int channel) {
  reservations_[channel].reset();
  const std::span<const DetectedPreamble> found = watch_.search(collision_detector_, config_.cd_signatures);
  for (const DetectedPreamble& preamble : found) {
    report_preamble(report_, "cpch-cd-detected", access_slot, preamble);
  }
  if (found.empty()) {
    return;
  }
  const DetectedPreamble& winner = found.front();
  cd_ich_.set(config_.timing.answer_slot(access_slot), winner.signature, Indicator::positive);
  report_.event("cpch-cd-ack-sent", {"access_slot", access_slot}, {"signature", winner.signature},
                {"channel", channel});
  const std::int64_t burst_slot = access_slot + config_.timing.turnaround_access_slots();
  receivers_[channel].start(config_.timing.uplink_step(burst_slot), watch_.window_start(burst_slot), winner);
}

}  // namespace utra
