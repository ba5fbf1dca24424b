#include "station/node_b/hspa/edch_control_sender.hpp"

#include "framing/hspa/edch_signatures.hpp"

namespace utra {
namespace {

/// A UE that has been silent so long may have started anew, and is given its first grant again.
constexpr int silent_ttis_before_grant = 64;
/// As ratios of the limit to the received power. With much room, a rise need not wait for the effect of the last.
constexpr double room_for_a_rise = 1.4;
constexpr double room_for_quick_rises = 8;

/// Many users share the code. With few digits their sum is exact, in whatever order the threads add them.
float with_few_digits(float value) {
  int exponent = 0;
  const float mantissa = std::frexp(value, &exponent);
  return std::ldexp(std::round(4096 * mantissa) / 4096, exponent);
}

}  // namespace

EdchControlSender::EdchControlSender(const EdchSetup& setup, int serving_cell, bool serving_set, const Stagger& stagger)
    : setup_(setup), serving_cell_(serving_cell), serving_set_(serving_set), stagger_(stagger) {
  const auto bits = encode_e_agch({setup.config.first_grant}, setup.config.e_rnti);
  for (int n = 0; n < std::ssize(grant_symbols_); ++n) {
    grant_symbols_[n] = qpsk(bits, n);
  }
  restart();
}

void EdchControlSender::prepare(const CellConfig& cell) {
  const CellEdchConfig config = cell.edch.value_or(CellEdchConfig());
  const bool sttd = cell.transmit_antennas == 2;
  cells_.emplace(cell.id,
                 CellCodes{StepCode({128, config.indicator_code}), StepCode({256, config.grant_code}),
                           with_few_digits(sqrt_half * antenna_amplitude(cell.power_dbm + config.indicator_db, sttd)),
                           antenna_amplitude(cell.power_dbm + config.grant_db, sttd)});
}

void EdchControlSender::restart() {
  answers_ = {};
  unheard_ttis_ = silent_ttis_before_grant;
}

void EdchControlSender::tti_received(const EdchReceiver::Result& result) {
  unheard_ttis_ = 0;
  // TS 25.212 4.12.1: outside the serving set, a NACK is silence.
  Answer answer{!result.block.empty() ? 1 : serving_set_ ? -1 : 0};
  if (serving_set_ && result.tti >= next_grant_tti_) {
    answer.grant = mean_room_ < 1                                          ? RelativeGrant::down
                   : mean_room_ > room_for_a_rise && !result.control.happy ? RelativeGrant::up
                                                                           : RelativeGrant::hold;
    const bool waits = answer.grant != RelativeGrant::hold && mean_room_ < room_for_quick_rises;
    next_grant_tti_ = result.tti + (waits ? setup_.processes + 2 : 1);
  }
  answers_.put(result.tti, answer);
}

void EdchControlSender::add_step(CodeSum& sum, const CellConfig& cell, std::int64_t step, std::int64_t offset) {
  const CellCodes& codes = cells_.find(cell.id)->second;
  const EdchTiming timing = setup_.timing(offset);
  std::array<Complex, 2> symbols{};
  const auto add_signature = [&](int signature, int within, int level) {
    for (int n = 0; n < 2; ++n) {
      symbols[n] += static_cast<float>(level) *
                    edch_signature_symbol(signature, within / steps_per_slot, within % steps_per_slot * 2 + n);
    }
  };
  const std::int64_t since_first = step - timing.first_indicator_step(setup_.indicator_delay_ttis);
  if (const int within = floor_mod(since_first, timing.tti_steps()); within < timing.indicator_steps()) {
    const Answer answer = answers_.get(floor_div(since_first, timing.tti_steps())).value_or(Answer());
    add_signature(setup_.config.signature, within, answer.acknowledgement);
    add_signature(setup_.config.signature + 1, within, static_cast<int>(answer.grant));
  }
  if (const FramePosition position(step - hspa_lag_steps); !serving_set_) {
    if (!overloads_.get(position.frame)) {
      overloads_.put(position.frame, mean_room_ < 1);
    }
    add_signature(setup_.config.signature + 1, position.step_in_frame, overloads_.at(position.frame) ? -1 : 0);
  }
  add_open_loop_step(sum, codes.indicators, symbols, 0, codes.indicator_amplitude, sum.antennas() == 2);
  if (cell.id == serving_cell_) {
    add_grant_step(sum, codes, step - hspa_lag_steps);
  }
}

// The users of a Node B take turns on the E-AGCH.
void EdchControlSender::add_grant_step(CodeSum& sum, const CellCodes& codes, std::int64_t step) {
  if (const int tti_steps = setup_.timing().tti_steps(); floor_mod(step, tti_steps) == 0) {
    unheard_ttis_ = std::min(unheard_ttis_ + 1, silent_ttis_before_grant);
    sends_grant_ = unheard_ttis_ == silent_ttis_before_grant &&
                   floor_mod(floor_div(step, tti_steps), std::max(stagger_.users, setup_.processes)) == stagger_.user;
  }
  if (sends_grant_) {
    add_open_loop_step(sum, codes.grants, grant_symbols_, floor_mod(step, steps_per_subframe), codes.grant_amplitude,
                       sum.antennas() == 2);
  }
}

}  // namespace utra
