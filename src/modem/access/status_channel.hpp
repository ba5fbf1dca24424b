#pragma once

#include <optional>

#include "modem/access/sttd_block.hpp"
#include "utra/framing/cpch.hpp"

// The CSICH, in the four symbols that the AP-AICH leaves of each access slot. Ones mean that a PCPCH is free.
// In the sets here, bit n stands for PCPCH n.
namespace utra {

class StatusTransmitter {
 public:
  /// `power_dbm` is that of each status indicator (TS 25.214 of Release 99, 5.2.7).
  StatusTransmitter(int code, double power_dbm, int channels)
      : code_({256, code}), layout_{channels}, amplitude_(static_cast<float>(amplitude_from_db(power_dbm))) {}

  /// Adds a step of the cell's count.
  void add_step(CodeSum& sum, std::int64_t step, unsigned free_channels) {
    const std::int64_t access_slot = floor_div(step, steps_per_access_slot);
    const int symbol = floor_mod(step, steps_per_access_slot) - signature_steps;
    if (symbol < 0) {
      return;
    }
    if (symbol == 0 && layout_.starts_indicator(access_slot)) {
      status_ = free_channels >> layout_.channel_at(access_slot) & 1U;
    }
    const Complex value = amplitude_ * qpsk(std::array{status_, status_}, 0);
    add_block_step(sum, {value, value}, symbol % 2, code_);
  }

 private:
  StepCode code_;
  StatusLayout layout_;
  float amplitude_;
  Bit status_ = 1;
};

class StatusReceiver {
 public:
  StatusReceiver(int code, int channels, int transmit_antennas)
      : channel_({256, code}, max_antennas), layout_{channels}, antennas_(transmit_antennas) {}

  /// Forgets all. Call it whenever steps have been left out.
  void restart() {
    known_ = free_ = 0;
    sum_.reset();
  }

  /// `step` is the rake's, on the cell's count.
  void despread(const Rake& rake, std::int64_t step) {
    const int symbol = floor_mod(step, steps_per_access_slot) - signature_steps;
    if (symbol == 0 && layout_.starts_indicator(floor_div(step, steps_per_access_slot))) {
      sum_ = 0;
    }
    if (symbol >= 0) {
      channel_.despread(rake);
    }
  }

  void advance(const Rake& rake, std::int64_t step) {
    if (!sum_ || floor_mod(step, steps_per_access_slot) != 0) {
      return;
    }
    for (const int steps_back : {4, 2}) {
      const ReceivedPair block = read_block(channel_, rake, rake.step() - steps_back, antennas_);
      *sum_ += along_zeros(block.symbols[0] + block.symbols[1]);
    }
    const std::int64_t next_slot = floor_div(step, steps_per_access_slot);
    if (layout_.starts_indicator(next_slot)) {
      const unsigned member = 1U << layout_.channel_at(next_slot - 1);
      known_ |= member;
      free_ = hard_decision(*sum_) == 1 ? free_ | member : free_ & ~member;
    }
  }

  /// Nothing until each channel's indicator has been read.
  [[nodiscard]] std::optional<unsigned> free_channels() const {
    return known_ + 1 == 1U << layout_.channels ? std::optional(free_) : std::nullopt;
  }

 private:
  CodeChannel channel_;
  StatusLayout layout_;
  int antennas_;
  std::optional<float> sum_;
  unsigned known_ = 0;
  unsigned free_ = 0;
};

}  // namespace utra
