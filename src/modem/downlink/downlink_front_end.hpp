#pragma once

#include "dsp/oscillator.hpp"
#include "modem/matched_filter.hpp"

namespace utra {

/// The start of a downlink receiver: it takes out the carrier offset, then filters.
class DownlinkFrontEnd {
 public:
  explicit DownlinkFrontEnd(SampleTime start, int history_chips = MatchedFilter::rake_history_chips, int antennas = 1)
      : filters_(antennas, MatchedFilter(start, history_chips)) {}

  /// Where the signal is, against the centre of the samples.
  [[nodiscard]] double frequency_offset_hz() const { return -oscillator_.frequency_hz(); }
  void set_frequency_offset_hz(double offset_hz) { oscillator_.set_frequency_hz(-offset_hz); }

  void push(ConstIqSpan samples) { push({&samples, 1}); }

  void push(std::span<const ConstIqSpan> antennas) {
    for (std::size_t n = filters_.size(); n-- > 1;) {
      Oscillator(oscillator_).mix(mixed_.span(), antennas[n]);
      filters_[n].push(mixed_.span());
    }
    oscillator_.mix(mixed_.span(), antennas.front());
    filters_.front().push(mixed_.span());
  }

  void push_gap() {
    oscillator_.skip(samples_per_step);
    for (MatchedFilter& filter : filters_) {
      filter.push_gap();
    }
  }

  /// The first antenna's last step, without its carrier offset.
  [[nodiscard]] ConstIqSpan corrected() const { return mixed_.span(); }
  [[nodiscard]] std::span<const MatchedFilter> antennas() const { return filters_; }

 private:
  Oscillator oscillator_{sample_rate_hz};
  IqBuffer mixed_{samples_per_step};
  std::vector<MatchedFilter> filters_;
};

}  // namespace utra
