#pragma once

#include "modem/pulse_shaper.hpp"
#include "modem/scrambling_sequence.hpp"
#include "modem/symbols.hpp"
#include "utra/coding/tfci.hpp"
#include "utra/framing/slot_formats.hpp"
#include "utra/framing/timing.hpp"

#include "modem/uplink/uplink_frame.hpp"
#include "utra/framing/field_mapping.hpp"

namespace utra {

/// The uplink DPCCH and up to six DPDCHs, spread and scrambled (TS 25.211 5.2.1, TS 25.213 4.2.1).
/// Each setting is read by the first step that needs it, so it can be made that late.
class UplinkTransmitter {
 public:
  UplinkTransmitter(const IqBuffer& scrambling_code, int max_frame_bits);

  /// Room for the data bits of the next frame.
  [[nodiscard]] std::span<Bit> frame_data() { return frame_data_; }

  /// The frame has `data_bits` of them, one DPDCH's after the other's. `beta_ratio` is beta_d / beta_c.
  void begin_frame(const UplinkFrame& frame, int tfci, int data_bits, int dpdchs, double beta_ratio);

  void set_dpcch_power_mw(double power_mw) { amplitude_ = static_cast<float>(std::sqrt(power_mw)); }
  [[nodiscard]] float dpcch_amplitude() const { return amplitude_; }
  void set_feedback(std::optional<Bit> feedback) {
    control_.has_feedback = feedback.has_value();
    control_.feedback = feedback.value_or(1);
  }
  void set_site_bit(int index, Bit bit) { control_.site[index] = bit; }
  void set_tpc(Bit tpc) { control_.tpc = tpc; }

  /// The chips of a step outside the gap. More channels can be added to them.
  IqSpan spread(const FramePosition& position);
  /// Those chips, for PulseShaper::add.
  ConstIqSpan scramble(const FramePosition& position);
  ConstIqSpan render(const FramePosition& position) {
    spread(position);
    return scramble(position);
  }

 private:
  void add_data(const FramePosition& position);

  UplinkFrame frame_;
  ScramblingSequence scrambling_code_;
  StepCode control_code_{uplink_dpcch_code};
  /// C(SF, SF/4) repeats C(4, 1), so the first serves every spreading factor.
  std::array<StepCode, 3> data_codes_{StepCode(dpdch_pair_codes[0]), StepCode(dpdch_pair_codes[1]),
                                      StepCode(dpdch_pair_codes[2])};
  std::vector<Bit> frame_data_;
  std::array<Bit, 4 * slots_per_frame> tfci_fields_{};
  int dpdchs_ = 0;
  int dpdch_bits_ = 0;
  int data_bits_per_step_ = 0;
  float beta_ratio_ = 0;
  float amplitude_ = 0;
  SlotControl control_;
  std::array<Complex, max_symbols_per_step> step_symbols_;
  IqBuffer chips_{chips_per_step};
};

}  // namespace utra
