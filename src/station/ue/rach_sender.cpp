#include "station/ue/rach_sender.hpp"

namespace utra {
namespace {

int prach_code_of(const UeContext& context, const RachConfig& config) {
  return access_code_number(context.first_cell.config().scrambling_code, config.scrambling_code);
}

}  // namespace

RachSender::RachSender(const UeContext& context, const RachConfig& config)
    : AccessSender(context, {.config = config,
                             .sender = context.config.link.access.rach,
                             .persistence = config.classes[context.config.link.access.rach.service_class].persistence,
                             .preambles = {config.timing, prach_code_of(context, config), config.aich_code,
                                           config.aich_db, "preamble-sent", "ack-received", "nack-received"},
                             .no_ack_event = "no-ack",
                             .failure_event = "rach-failed"}),
      config_(config),
      own_(context.config.link.access.rach),
      link_(context.config.link),
      stage_(context.stage),
      edch_start_(context.edch_start),
      header_{context.config.link.id},
      codes_(prach_message_codes(prach_code_of(context, config))),
      encoder_(config.message, rach_plan(config.message), context.random.fork(2)),
      transmitter_(prach_control_format, encoder_.max_frame_bits()) {}

bool RachSender::has_message() {
  check_t300();
  return stage_ == ConnectionStage::requesting && t300_steps_ == 0;
}

void RachSender::check_t300() {
  if (stage_ == ConnectionStage::idle || stage_ == ConnectionStage::granted) {
    t300_steps_ = 0;
  }
  t300_steps_ = std::max(t300_steps_ - 1, 0);
  if (stage_ == ConnectionStage::awaiting_grant && t300_steps_ == 0) {
    report().event("t300-expired");
    stage_ = ConnectionStage::requesting;
  }
}

void RachSender::begin_acquired() {
  if (link_.start == LinkStart::common_edch) {
    edch_start_ = {common_edch_step(config_.timing, ramp().last().access_slot, link_),
                   ramp().last().power_dbm + own_.edch_offset_db};
    stage_ = ConnectionStage::granted;
    finish(true);
    return;
  }
  // A periodic access carries a request too, if one has come up meanwhile.
  header_.requests_connection = stage_ == ConnectionStage::requesting;
  clock().follow(config_.timing.uplink_step(slot_after(ramp().last())), config_.message.tti_frames * steps_per_frame);
}

void RachSender::advance_own() {
  check_t300();
  if (phase() == Phase::acquired && !clock().sending()) {
    finish(true);
  }
}

ConstIqSpan RachSender::render_own(int step) {
  const FramePosition position(step);
  if (step == 0) {
    const double total_over_control_db = encoder_.total_over_control_db(own_.format);
    const double control_dbm = ramp().control_power_dbm(total_over_control_db);
    transmitter_.set_control_power_dbm(control_dbm);
    report().event("rach-message-sent", {"access_slot", slot_after(ramp().last())},
                   {"bits", config_.message.formats[own_.format].block_bits},
                   {"power_dbm", control_dbm + total_over_control_db}, {"preambles", ramp().preambles_sent()});
  }
  if (position.step_in_frame == 0) {
    encoder_.encode_frame(transmitter_, static_cast<int>(position.frame), own_.format, header_);
  }
  return transmitter_.render(position, codes_[ramp().last().signature]);
}

// A request that the MAC gave up on is made again after T300 too.
void RachSender::access_ended(bool sent) {
  if (stage_ == ConnectionStage::requesting && (!sent || header_.requests_connection)) {
    stage_ = sent ? ConnectionStage::awaiting_grant : ConnectionStage::requesting;
    t300_steps_ = own_.t300_frames * steps_per_frame;
  }
}

}  // namespace utra
