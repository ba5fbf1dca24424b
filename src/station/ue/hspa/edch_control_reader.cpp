#include "station/ue/hspa/edch_control_reader.hpp"

#include "framing/hspa/edch_signatures.hpp"

namespace utra {
namespace {

/// `step` counts from the start of a subframe of the channel.
IndicatorEvidence correlate_signature(const OpenLoopReader::Pair& pair, int signature, int step) {
  IndicatorEvidence evidence;
  for (int n = 0; n < std::ssize(pair.symbols); ++n) {
    const Complex sent = edch_signature_symbol(signature, step / steps_per_slot, step % steps_per_slot * 2 + n);
    evidence.add({(std::conj(sent) * pair.symbols[n]).real(), pair.variance});
  }
  return evidence;
}

}  // namespace

EdchControlReader::EdchControlReader(const EdchSetup& setup, const RadioLink& link, const CellConfig& serving_cell,
                                     EdchInbox& inbox)
    : setup_(setup),
      link_(link),
      inbox_(inbox),
      in_serving_set_(link.cell().config().nodeb == serving_cell.nodeb),
      indicators_({128, link.cell().config().edch.value_or(CellEdchConfig()).indicator_code},
                  link.cell().config().transmit_antennas == 2) {
  if (serving_cell.id == link.cell().config().id && serving_cell.edch) {
    grants_.emplace(OvsfCode{256, serving_cell.edch->grant_code}, serving_cell.transmit_antennas == 2);
  }
}

void EdchControlReader::despread() {
  indicators_.despread(link_.cell().rake());
  if (grants_) {
    grants_->despread(link_.cell().rake());
  }
}

void EdchControlReader::advance() {
  const MonitoredCell& cell = link_.cell();
  const EdchTiming timing = setup_.timing(cell.sfn_offset_steps() - link_.offset());
  if (const auto pair = indicators_.read(cell.rake())) {
    read_indicators(*pair, pair->first_step + cell.sfn_offset_steps(), timing);
  }
  if (const auto pair = grants_ ? grants_->read(cell.rake()) : std::nullopt) {
    read_grant(*pair, pair->first_step + cell.sfn_offset_steps() - hspa_lag_steps, timing);
  }
}

void EdchControlReader::read_indicators(const OpenLoopReader::Pair& pair, std::int64_t step, const EdchTiming& timing) {
  const int signature = setup_.config.signature;
  const std::int64_t since_first = step - timing.first_indicator_step(setup_.indicator_delay_ttis);
  if (const int within = floor_mod(since_first, timing.tti_steps()); within < timing.indicator_steps()) {
    EdchInbox::Answers& answers = inbox_.answers.at(floor_div(since_first, timing.tti_steps()));
    answers.acknowledgements[link_.cell().config().nodeb].add(correlate_signature(pair, signature, within));
    if (in_serving_set_) {
      answers.serving_grant.add(correlate_signature(pair, signature + 1, within));
    }
  }
  if (!in_serving_set_) {
    const FramePosition position(step - hspa_lag_steps);
    overload_.add(correlate_signature(pair, signature + 1, position.step_in_frame));
    if (position.step_in_frame == steps_per_frame - 2 && std::exchange(overload_, {}).verdict() < 0) {
      inbox_.grants_from(timing.tti_after_overload(position.frame)).overload = true;
    }
  }
}

void EdchControlReader::read_grant(const OpenLoopReader::Pair& pair, std::int64_t step, const EdchTiming& timing) {
  for (int n = 0; n < 2; ++n) {
    const int first = 2 * floor_mod(step + n, steps_per_subframe);
    grant_bits_[first] += pair.symbols[n].real();
    grant_bits_[first + 1] += pair.symbols[n].imag();
  }
  if (floor_mod(step + 2, timing.tti_steps()) == 0) {
    if (const auto grant = decode_e_agch(std::exchange(grant_bits_, {}), setup_.config.e_rnti)) {
      inbox_.grants_from(timing.tti_after_grant(floor_div(step, timing.tti_steps()))).absolute = grant;
    }
  }
}

}  // namespace utra
