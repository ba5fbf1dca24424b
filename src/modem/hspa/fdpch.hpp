#pragma once

#include "modem/downlink/code_sum.hpp"
#include "modem/rake/code_channel.hpp"
#include "utra/framing/timing.hpp"

// TS 25.211 5.3.2.6: the F-DPCH, which is one TPC symbol in each slot.
namespace utra {

inline constexpr int fdpch_slot_formats = 10;

struct FdpchLayout {
  /// The combining period starts so far into the slot (TS 25.214 5.1.2.2.1).
  static constexpr int combining_step = 2;

  /// By this step, the Node B has the TPC field of the uplink slot before. The power changes here.
  static constexpr int power_step = 6;

  FdpchLayout(int slot_format, int channelisation_code, bool sttd)
      : code({chips_per_step, channelisation_code}), step(step_of(slot_format)), two_antennas(sttd) {}

  static constexpr int step_of(int slot_format) { return (slot_format + 1) % steps_per_slot; }

  /// The slot in which the combining period of a slot's symbol starts.
  [[nodiscard]] std::int64_t period_of(std::int64_t slot_count) const {
    return slot_count - (step < combining_step ? 1 : 0);
  }

  /// With no lead, the slots from one that carries a command to the first in which the other end can measure its
  /// effect: for a command on this channel, and for one on the uplink.
  [[nodiscard]] int command_delay_slots() const { return step < combining_step ? 0 : 1; }
  [[nodiscard]] int effect_delay_slots() const { return step < power_step ? 2 : 1; }

  /// In STTD both antennas send it unencoded.
  void add_symbol(CodeSum& sum, Bit tpc, double power_dbm) const {
    const float level =
        static_cast<float>(amplitude_from_db(power_dbm)) * (two_antennas ? 0.5F : sqrt_half) * bit_level(tpc);
    const Complex symbol(level, level);
    for (int antenna = 0; antenna < (two_antennas ? 2 : 1); ++antenna) {
      sum.add(antenna, {&symbol, 1}, code);
    }
  }

  StepCode code;
  int step;
  bool two_antennas;
};

/// The F-DPCH has no pilots, so its SIR comes from the TPC symbol itself.
class FdpchDemodulator {
 public:
  struct Symbol {
    SoftBit tpc = 0;
    float sir = 0;  ///< Unbiased, so it can be negative.
  };

  void restart() { mean_ = weight_ = 0; }

  /// Call for the step of the symbol, before and after the rake ends it.
  void despread(const Rake& rake, const FdpchLayout& layout) { channel_.despread(rake, layout.code, 0); }

  Symbol read(const Rake& rake, const FdpchLayout& layout) {
    const ChannelSnapshot channel = rake.latest_channel();
    Complex sum;
    for (int antenna = 0; antenna < (layout.two_antennas ? 2 : 1); ++antenna) {
      channel_.combine({&sum, 1}, rake.step() - 1, channel, antenna);
    }
    const AntennaGram gram = channel.gram();
    const float variance = layout.two_antennas ? gram.g11 + gram.g22 + 2 * gram.g12.real() : gram.g11;
    if (variance < 1e-12F) {
      return {};
    }
    const float level = sqrt_half * (sum.real() + sum.imag()) / std::sqrt(variance);
    const float sir = level * level - 0.5F;
    weight_ = forgetting * weight_ + 1;
    mean_ += (sir - mean_) / weight_;
    return {4 * std::sqrt(std::max(mean_, least_sir)) * level, sir};
  }

 private:
  static constexpr float forgetting = 0.8F;
  static constexpr float least_sir = 0.05F;

  CodeChannel channel_{{chips_per_step, 0}, max_antennas, 2};
  float mean_ = 0;
  float weight_ = 0;
};

}  // namespace utra
