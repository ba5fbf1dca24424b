#include "modem/matched_filter.hpp"

#include <numbers>

#include "dsp/filter_design.hpp"
#include "dsp/kernels.hpp"
#include "modem/pulse_shaper.hpp"

namespace utra {
namespace {

constexpr int half_span_chips = 8;
constexpr int tail_chips = 2 * half_span_chips;

SampleHistory output_phase(SampleTime start, std::size_t history_chips) {
  return {history_chips, chips_per_step, start / samples_per_chip - half_span_chips, MatchedFilter::max_view_chips};
}

}  // namespace

MatchedFilter::MatchedFilter(SampleTime start, int history_chips)
    : history_chips_(history_chips),
      taps_(root_raised_cosine(samples_per_chip, half_span_chips, pulse_roll_off)),
      input_{IqBuffer(tail_chips + chips_per_step), IqBuffer(tail_chips + chips_per_step)},
      phases_{output_phase(start, history_chips), output_phase(start, history_chips)},
      intact_from_(end()) {
  for (float& tap : taps_) {
    tap /= std::numbers::sqrt2_v<float>;
  }
}

void MatchedFilter::push(ConstIqSpan samples) {
  const IqSpan even_in = input_[0].span();
  const IqSpan odd_in = input_[1].span();
  kernels::deinterleave({even_in.i + tail_chips, chips_per_step}, {odd_in.i + tail_chips, chips_per_step}, samples.i);
  kernels::deinterleave({even_in.q + tail_chips, chips_per_step}, {odd_in.q + tail_chips, chips_per_step}, samples.q);
  const IqSpan even = phases_[0].append(chips_per_step);
  const IqSpan odd = phases_[1].append(chips_per_step);
  kernels::split_fir({even.i, even.size}, odd.i, even_in.i, odd_in.i, taps_);
  kernels::split_fir({even.q, even.size}, odd.q, even_in.q, odd_in.q, taps_);
  for (IqBuffer& phase : input_) {
    copy_samples(phase.span(), phase.subspan(chips_per_step, tail_chips));
  }

  const float step_power_mw = kernels::energy(even) / chips_per_step;
  power_mw_ = power_mw_ == 0 ? step_power_mw : power_mw_ + 0.25F * (step_power_mw - power_mw_);
}

void MatchedFilter::push_gap() {
  for (IqBuffer& phase : input_) {
    fill_zero(phase.span());
  }
  for (SampleHistory& phase : phases_) {
    fill_zero(phase.append(chips_per_step));
  }
  intact_from_ = end();
}

bool MatchedFilter::intact_from(SampleTime from) const {
  return from >= intact_from_ && from >= end() - history_chips_ * samples_per_chip;
}

}  // namespace utra
