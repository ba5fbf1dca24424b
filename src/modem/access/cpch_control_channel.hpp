#pragma once

#include "modem/access/sttd_block.hpp"
#include "utra/framing/cpch.hpp"
#include "utra/framing/timing.hpp"

// The DL-DPCCH for CPCH. In STTD its TPC symbol goes out alike on both antennas, as on any DPCH at SF 512.
namespace utra {

/// Each setting is read by the first step that needs it.
class CpchControlTransmitter {
 public:
  /// TS 25.214 5.2.3.2: the TPC field is `po2_db` above the pilots, and the CCC field has their power.
  CpchControlTransmitter(int code, double po2_db);

  /// The step of a slot at which a new power takes effect (TS 25.214 annex B.1).
  static constexpr int pilot_step = 2 * cpch_first_pilot_symbol;

  void set_power_dbm(double power_dbm) { amplitude_ = static_cast<float>(amplitude_from_db(power_dbm)); }
  void set_fields(Bit tpc, CpchCommand command);

  void add_step(CodeSum& sum, const FramePosition& position) const;

 private:
  StepCode code_;
  float tpc_gain_;
  float amplitude_ = 0;
  Bit tpc_ = 1;
  std::array<Bit, 4> command_bits_{};
};

/// What a slot's CCC and pilot fields held.
struct CpchControlSlot {
  float sir = 0;  ///< An unbiased estimate of a pilot symbol's energy over the noise; a power ratio.
  int pilot_errors = 0;
  /// Correlations with the pilots and with each command. They have noise of variance `gain`, which is 0 if samples
  /// were lost.
  float pilots = 0;
  float start_of_message = 0;
  float emergency_stop = 0;
  float gain = 0;
};

class CpchControlReceiver {
 public:
  CpchControlReceiver(int code, int transmit_antennas)
      : channel_({512, code}, max_antennas), antennas_(transmit_antennas) {}

  static constexpr int tpc_last_step = 1;

  void despread(const Rake& rake, int step_in_slot) { channel_.despread(rake, step_in_slot); }

  /// Call when the rake has ended step `tpc_last_step` of a slot. Nothing means that samples were lost.
  [[nodiscard]] std::optional<Bit> read_tpc(const Rake& rake) const;

  /// Call when the rake has ended slot 0..14.
  [[nodiscard]] CpchControlSlot read_slot(const Rake& rake, int slot) const;

 private:
  CodeChannel channel_;
  int antennas_;
};

}  // namespace utra
