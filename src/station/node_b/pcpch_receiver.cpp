#include "station/node_b/pcpch_receiver.hpp"

#include <utility>

#include "station/access/access_setup.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {
namespace {

/// The cell repeats an emergency stop for this long before it frees the channel.
constexpr int emergency_stop_frames = 3;

}  // namespace

PcpchReceiver::PcpchReceiver(const CellContext& context, const CpchConfig& config, int channel)
    : config_(config),
      links_(context.links),
      report_(context.report),
      channel_(channel),
      cpich_power_dbm_(context.cell.cpich_power_dbm()),
      tpc_config_{.db_per_command = config.uplink_step_db, .effect_delay_slots = context.leads.ue_slots},
      code_(uplink_long_scrambling_code(pcpch_code(context.cell, channel))),
      decoder_(cpch_plan(config.message)),
      demodulator_({MessageDemodulator::Channel::pcpch, decoder_.max_frame_bits(), config.message.tti_frames,
                    context.cell.receive_antennas}),
      control_(config.dpcch_code(channel), config.po2_db),
      downlink_power_(config.downlink_power),
      tpc_generator_(tpc_config_) {}

void PcpchReceiver::start(std::int64_t uplink_step, SampleTime window_start, const DetectedPreamble& preamble) {
  demodulator_.start(code_, first_burst_step(config_), window_start, preamble);
  control_offset_steps_ = first_burst_step(config_) - (uplink_step - cpch_control_lead_steps);
  downlink_power_.restart();
  control_.set_power_dbm(cpich_power_dbm_ + downlink_power_.power_db());
  tpc_generator_ = TpcGenerator(tpc_config_);
  frames_received_ = sir_count_ = 0;
  sir_sum_ = 0;
}

void PcpchReceiver::add_step(CodeSum& sum, std::int64_t cell_step) {
  const std::int64_t step = cell_step + control_offset_steps_;
  if (!busy() || step < first_burst_step(config_)) {
    return;
  }
  const FramePosition position(step);
  if (position.step_in_slot == 0) {
    control_.set_fields(tpc_generator_.command(position.slot_count, config_.uplink_sir_target_db),
                        command_in(position.frame - 1));
  } else if (position.step_in_slot == CpchControlTransmitter::pilot_step) {
    control_.set_power_dbm(cpich_power_dbm_ + downlink_power_.power_db());
  }
  control_.add_step(sum, position);
}

CpchCommand PcpchReceiver::command_in(std::int64_t frame) const {
  if (config_.stop_after_frames && frame >= *config_.stop_after_frames) {
    return CpchCommand::emergency_stop;
  }
  return frame >= 0 && frame < config_.start_message_frames ? CpchCommand::start_of_message : CpchCommand::none;
}

void PcpchReceiver::sir_measured(const FramePosition& slot, float sir) {
  tpc_generator_.measured(slot.slot_count, sir);
  sir_sum_ += sir;
  ++sir_count_;
}

void PcpchReceiver::tpc_received(const FramePosition& slot, SoftBit tpc) {
  downlink_power_.receive_command(slot.slot, tpc);
}

bool PcpchReceiver::tti_received(std::span<const SoftBit> data, std::span<const SoftBit> tfci) {
  frames_received_ += config_.message.tti_frames;
  const double sir = std::exchange(sir_sum_, 0) / std::max(std::exchange(sir_count_, 0), 1);
  const int stopped_frames = frames_received_ - config_.stop_after_frames.value_or(frames_received_);
  if (stopped_frames > 0) {
    return stopped_frames < emergency_stop_frames || release("cpch-stopped");
  }
  if (sir < power_from_db(cpch_loss_sir_db)) {
    return release("cpch-uplink-lost");
  }
  const DecodedMessage message = decoder_.decode(data, tfci);
  if (message.bits > 0) {
    report_message(report_, links_, "cpch", message);
  }
  const bool has_room = frames_received_ + config_.message.tti_frames <= config_.max_frames;
  return (message.bits > 0 && has_room) || release("cpch-released");
}

/// Returns false, which ends the message.
bool PcpchReceiver::release(const char* event) {
  report_.event(event, {"channel", channel_}, {"frames", frames_received_},
                {"dpcch_power_db", downlink_power_.power_db()});
  return false;
}

}  // namespace utra
