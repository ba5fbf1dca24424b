#pragma once

#include "modem/downlink/plain_channel_transmitter.hpp"
#include "station/slot_memory.hpp"
#include "station/test_traffic.hpp"
#include "utra/coding/transport_encoder.hpp"

namespace utra {

/// One user's PDSCH. Its frames are the cell's, and its power and weights follow the DPCH's at its own slot borders
/// (TS 25.214 Release 4, 5.2.2 and 7.1).
class PdschSender final : private BlockSource {
 public:
  PdschSender(const PdschConfig& config, Diversity diversity, Random random)
      : config_(config),
        traffic_(pdsch_plan_of(config), 1, random),
        encoder_(pdsch_plan_of(config)),
        power_control_(config.power),
        transmitter_({{config.spreading_factor}, config.channelisation_code, diversity}, 0) {}

  /// The DPCH frame that starts with `cell_step` announces a format.
  void announce(std::int64_t cell_step, int format) { formats_.put(pdsch_frame_after(cell_step), format); }

  void primary_id_received() { power_control_.primary_id_received(); }

  void add_step(CodeSum& sum, const FramePosition& position, double dpdch_dbm, const AntennaWeights& weights) {
    if (position.step_in_frame == 0) {
      power_control_.begin_frame();
      format_ = formats_.get(position.frame).value_or(traffic_.empty_format(0));
      on_ = config_.channel.formats[format_].blocks > 0;
      encoder_.encode_frame(transmitter_.frame_data(), position.frame, *this);
    }
    if (position.step_in_slot == 0) {
      power_dbm_ = power_control_.next_slot_db(dpdch_dbm);
      transmitter_.set_power(on_ ? power_from_db(power_dbm_) : 0);
      transmitter_.set_weights(weights.w1, weights.w2);
    }
    transmitter_.add_step(sum, position);
  }

  [[nodiscard]] std::optional<float> power_dbm() const {
    return on_ ? std::optional(static_cast<float>(power_dbm_)) : std::nullopt;
  }

 private:
  int choose_format(int /*channel*/, std::int64_t /*frame*/) override { return format_; }
  void fill_block(std::span<Bit> block, const BlockId& id) override { traffic_.fill_block(block, id); }

  const PdschConfig& config_;
  TestTraffic traffic_;
  TransportEncoder encoder_;
  PdschPowerControl power_control_;
  PlainChannelTransmitter transmitter_;
  SlotMemory<int, 8> formats_;
  int format_ = 0;
  bool on_ = false;
  double power_dbm_ = 0;
};

}  // namespace utra
