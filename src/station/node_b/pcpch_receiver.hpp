#pragma once

#include "modem/access/cpch_control_channel.hpp"
#include "modem/access/message_demodulator.hpp"
#include "procedures/tpc_generator.hpp"
#include "station/access/message_coding.hpp"
#include "station/node_b/cell_service.hpp"

namespace utra {

/// One PCPCH at the Node B, with its DL-DPCCH and both power control loops (TS 25.214 of Release 99, 5.2.3.2).
class PcpchReceiver final : private MessageDemodulator::Listener {
 public:
  PcpchReceiver(const CellContext& context, const CpchConfig& config, int channel);

  [[nodiscard]] bool busy() const { return demodulator_.busy(); }

  /// Awaits the burst that leaves the UE at `uplink_step` of the cell's count, whose search window is given.
  void start(std::int64_t uplink_step, SampleTime window_start, const DetectedPreamble& preamble);

  void receive(std::span<const MatchedFilter> antennas) { demodulator_.advance(antennas, *this); }
  void add_step(CodeSum& sum, std::int64_t cell_step);

 private:
  /// `frame` counts from the start of the message.
  [[nodiscard]] CpchCommand command_in(std::int64_t frame) const;
  void sir_measured(const FramePosition& slot, float sir) override;
  void tpc_received(const FramePosition& slot, SoftBit tpc) override;
  bool tti_received(std::span<const SoftBit> data, std::span<const SoftBit> tfci) override;
  bool release(const char* event);

  const CpchConfig& config_;
  std::span<const LinkConfig> links_;
  Reporter report_;
  int channel_;
  double cpich_power_dbm_;
  TpcGeneratorConfig tpc_config_;
  ScramblingSequence code_;
  MessageDecoder decoder_;
  MessageDemodulator demodulator_;
  CpchControlTransmitter control_;
  DownlinkPowerControl downlink_power_;
  TpcGenerator tpc_generator_;
  /// The cell's step count plus this is the DL-DPCCH's.
  std::int64_t control_offset_steps_ = 0;
  int frames_received_ = 0;
  double sir_sum_ = 0;
  int sir_count_ = 0;
};

}  // namespace utra
