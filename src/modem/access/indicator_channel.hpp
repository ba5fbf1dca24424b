#pragma once

#include "modem/access/sttd_block.hpp"
#include "utra/codes/access_codes.hpp"
#include "utra/framing/access_timing.hpp"

// The AICH (TS 25.211 5.3.3.7). The AP-AICH and the CD/CA-ICH have the same structure.
namespace utra {

enum class Indicator { negative = -1, none = 0, positive = 1 };

class IndicatorTransmitter {
 public:
  /// How far ahead an indicator can be set.
  static constexpr int depth_access_slots = 64;

  /// `power_dbm` is that of each indicator (TS 25.214 5.2.4).
  IndicatorTransmitter(int code, double power_dbm);

  void set(std::int64_t access_slot, int signature, Indicator indicator);

  /// Adds a step of the cell's count.
  void add_step(CodeSum& sum, std::int64_t step);

 private:
  struct Slot {
    std::int64_t access_slot = std::numeric_limits<std::int64_t>::min();
    std::array<float, signature_steps> levels{};
  };

  StepCode code_;
  Complex unit_symbol_;
  std::array<Slot, depth_access_slots> slots_;
};

class IndicatorReceiver {
 public:
  /// `level_db` is an indicator's power over the CPICH's, which tells a weak answer from none.
  IndicatorReceiver(int code, double level_db, int transmit_antennas);

  void despread(const Rake& rake) { channel_.despread(rake); }

  /// Reads the indicator whose last step the rake has just ended.
  [[nodiscard]] Indicator read(const Rake& rake, int signature) const;

 private:
  CodeChannel channel_;
  float amplitude_;
  int transmit_antennas_;
};

}  // namespace utra
