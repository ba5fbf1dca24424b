#pragma once

#include "station/node_b/cell_service.hpp"
#include "station/node_b/common_channel_sender.hpp"
#include "utra/coding/transport_encoder.hpp"

namespace utra {

/// A cell's broadcast S-CCPCH. Its test data depends only on the service and the service's frame, so that all cells
/// have identical bits in their data fields (TS 25.214 4.2.2), even in different processes.
class BroadcastService final : public CellService, private BlockSource {
 public:
  BroadcastService(const CellConfig& cell, const BroadcastConfig& broadcast)
      : content_(broadcast.service),
        encoder_(broadcast_plan(broadcast)),
        sender_(sccpch_setup(cell, broadcast.sccpch), service_origin_steps(cell, broadcast)) {}

  void add_step(CodeSum& sum, const FramePosition& position) override {
    sender_.add_step(sum, position, [&](std::int64_t frame, PlainChannelTransmitter& transmitter) {
      transmitter.set_tfci(encoder_.encode_frame(transmitter.frame_data(), frame, *this));
      return true;
    });
  }

 private:
  int choose_format(int /*channel*/, std::int64_t /*frame*/) override { return 0; }

  void fill_block(std::span<Bit> block, const BlockId& id) override {
    Random random = content_.fork(floor_mod(id.frame, sfn_period)).fork(id.index);
    for (Bit& bit : block) {
      bit = random.next() & 1U;
    }
  }

  Random content_;
  TransportEncoder encoder_;
  CommonChannelSender sender_;
};

}  // namespace utra
