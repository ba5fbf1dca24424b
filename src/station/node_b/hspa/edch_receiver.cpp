#include "station/node_b/hspa/edch_receiver.hpp"

#include "procedures/hspa/hs_feedback.hpp"

namespace utra {
namespace {

/// The best of the E-DPCCH's 1024 words gains about 7 from noise alone.
constexpr double least_e_dpcch_presence = 9;

}  // namespace

EdchReceiver::EdchReceiver(const EdchSetup& setup)
    : setup_(setup),
      chips_(setup.tti_slots() * chips_per_slot),
      soft_(setup.max_channel_bits()),
      mapper_(setup.max_block_bits(), setup.max_channel_bits()),
      decoder_(setup.max_block_bits()),
      processes_(setup.processes, {SoftBuffer(setup.max_block_bits())}) {}

void EdchReceiver::restart() {
  for (Process& process : processes_) {
    process.tti.reset();
  }
}

std::optional<EdchReceiver::Result> EdchReceiver::add_step(std::int64_t step, const CombinedStep& in) {
  const int tti_steps = setup_.timing().tti_steps();
  if (floor_mod(step, tti_steps) == 0) {
    control_ = {};
    control_snr_ = 0;
  }
  if (const std::optional<int> place = setup_.place_of(floor_div(step, steps_per_slot))) {
    const int index = *place * steps_per_slot + floor_mod(step, steps_per_slot);
    control_[floor_mod(step, e_dpcch_bits)] += control_code_.despread(in.chips.span());
    control_snr_ += in.snr;
    copy_samples(chips_.subspan(index * chips_per_step, chips_per_step), in.chips.span());
  }
  return floor_mod(step, tti_steps) == tti_steps - 1 ? end_tti(floor_div(step, tti_steps)) : std::nullopt;
}

void EdchReceiver::demodulate(const EdchSetup::Transmission& transmission) {
  const EdchFormat& format = transmission.format;
  SoftBit* out = soft_.data();
  for (int code = 0; code < format.codes.count; ++code) {
    const BranchCode& own = setup_.data_codes.of(format.codes, code);
    const std::span bits(out, format.slots * format.codes.slot_bits(code));
    own.despread(bits, chips_.subspan(0, format.slots * chips_per_slot),
                 static_cast<float>(4 * transmission.gains.data[code]));
    out += bits.size();
  }
}

std::optional<EdchReceiver::Result> EdchReceiver::end_tti(std::int64_t tti) {
  const auto [control, correlation] = decode_e_dpcch(control_);
  if (presence(correlation, control_snr_, control_amplitude(setup_.config.gains.control_offset)) <
      least_e_dpcch_presence) {
    return std::nullopt;
  }
  // The RSN has risen by no more than the turns that the process has had, unless this is another block.
  Process& process = processes_[floor_mod(tti, setup_.processes)];
  const bool goes_on = process.tti && control.e_tfci == process.control.e_tfci &&
                       (control.rsn > process.control.rsn || control.rsn == max_rsn) &&
                       (tti - *process.tti) / setup_.processes <= control.rsn + 1;
  if (!goes_on) {
    process.first_slots =
        setup_.config.tti_subframes == 1 ? slots_per_subframe : setup_.slots_of(tti - control.rsn * setup_.processes);
  }
  const auto transmission = setup_.transmission(tti, control.e_tfci, control.rsn, process.first_slots);
  if (!transmission) {
    process.tti.reset();
    return std::nullopt;
  }
  if (!goes_on) {
    process.buffer.begin_block(setup_.formats.codes(), transmission->load.block_bits);
  }
  demodulate(*transmission);
  mapper_.combine(process.buffer, soft_, transmission->format);
  const bool ok = decoder_.decode(process.buffer);
  process.control = control;
  process.tti = ok ? std::nullopt : std::optional(tti);
  return Result{tti, control, transmission->load.block_bits, ok ? decoder_.block() : std::span<const Bit>()};
}

}  // namespace utra
