#pragma once

#include "dsp/oscillator.hpp"
#include "modem/matched_filter.hpp"

namespace utra {

/// The start of a downlink receiver: it takes out the carrier offset, then filters.
class DownlinkFrontEnd {
 public:
  explicit DownlinkFrontEnd(SampleTime start, int history_chips = MatchedFilter::rake_history_chips)
      : filter_(start, history_chips) {}

  /// Where the signal is, against the centre of the samples.
  [[nodiscard]] double frequency_offset_hz() const { return -oscillator_.frequency_hz(); }
  void set_frequency_offset_hz(double offset_hz) { oscillator_.set_frequency_hz(-offset_hz); }

  void push(ConstIqSpan samples) {
    oscillator_.mix(mixed_.span(), samples);
    filter_.push(mixed_.span());
  }

  void push_gap() {
    oscillator_.skip(samples_per_step);
    filter_.push_gap();
  }

  /// The last step pushed, without its carrier offset.
  [[nodiscard]] ConstIqSpan corrected() const { return mixed_.span(); }
  [[nodiscard]] std::span<const MatchedFilter> antennas() const { return {&filter_, 1}; }

 private:
  Oscillator oscillator_{sample_rate_hz};
  IqBuffer mixed_{samples_per_step};
  MatchedFilter filter_;
};

}  // namespace utra
