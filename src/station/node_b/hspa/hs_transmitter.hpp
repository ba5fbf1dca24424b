#pragma once

#include "modem/hspa/hs_modulator.hpp"
#include "station/hspa/hs_setup.hpp"
#include "station/hspa/packet_queue.hpp"
#include "station/slot_memory.hpp"

namespace utra {

/// One UE's part in a subframe.
struct HsTransmission {
  struct Block {
    int process = 0;
    HsDschFormat format;
    int new_bits = 0;  ///< 0 for a retransmission.
    bool with_message = false;
    int crc_identity = 0;
  };

  std::optional<int> control_index;
  HsControl control;
  HsBurst burst{.streams = 0};
  std::array<Block, 2> blocks{};
  double code_power_mw = 0;
  bool controls_in_sttd = false;
};

/// Encodes what has been scheduled for one UE, and adds its HS-SCCH and HS-PDSCHs to the cell's steps.
class HsTransmitter {
 public:
  /// The arguments must outlive it.
  HsTransmitter(const HsSetup& setup, PacketQueue& queue)
      : setup_(setup),
        queue_(queue),
        modulator_(setup.channels.control_codes),
        mapper_(setup.max_block_bits, setup.max_channel_bits),
        words_(setup.processes, HarqWord(setup.max_block_bits)),
        bits_(setup.config.mimo ? 2 : 1, std::vector<Bit>(setup.max_channel_bits)) {}

  void schedule(std::int64_t subframe, const HsTransmission& transmission) { scheduled_.put(subframe, transmission); }

  /// `step` is on the cell's count, and `frame` on the link's. A closed loop takes `weights` at each slot's border.
  void add_step(CodeSum& sum, std::int64_t step, std::int64_t frame, const AntennaWeights& weights) {
    const int index = floor_mod(step, steps_per_subframe);
    if (index == 0) {
      begin_control(scheduled_.get(floor_div(step, steps_per_subframe)), frame);
    } else if (index == hspa_lag_steps) {
      data_ = control_;
      for (int stream = 0; stream < data_.burst.streams; ++stream) {
        mapper_.map(bits_[stream], words_[data_.blocks[stream].process], data_.blocks[stream].format);
      }
    }
    if (control_.control_index) {
      modulator_.add_control_step(sum, *control_.control_index, control_bits_, index,
                                  setup_.cell.power_dbm + setup_.channels.control_db, control_.controls_in_sttd);
    }
    const int data_index = floor_mod(step - hspa_lag_steps, steps_per_subframe);
    if (!setup_.config.mimo && data_index % steps_per_slot == 0) {
      data_.burst.weights[data_index / steps_per_slot] = weights;
    }
    if (data_.burst.streams > 0) {
      modulator_.add_data_step(sum, data_.burst, bits_, data_index, data_.code_power_mw);
    }
  }

  void stop() { control_ = data_ = {}; }

 private:
  void begin_control(const std::optional<HsTransmission>& transmission, std::int64_t frame) {
    control_ = transmission.value_or(HsTransmission());
    if (control_.control_index) {
      control_bits_ = encode_hs_scch(control_.control, setup_.context(*control_.control_index));
    }
    for (const HsTransmission::Block& block : std::span(control_.blocks).first(control_.burst.streams)) {
      if (block.new_bits > 0) {
        queue_.fill(words_[block.process].begin_block(setup_.codes, block.new_bits), block.with_message, frame);
        words_[block.process].encode({true, block.crc_identity});
      }
    }
  }

  const HsSetup& setup_;
  PacketQueue& queue_;
  HsModulator modulator_;
  HsDschMapper mapper_;
  std::vector<HarqWord> words_;
  std::vector<std::vector<Bit>> bits_;
  SlotMemory<HsTransmission, 2> scheduled_;
  HsTransmission control_;
  HsTransmission data_;
  std::array<Bit, hs_scch_bits> control_bits_{};
};

}  // namespace utra
