#pragma once

#include <functional>

#include "dsp/oscillator.hpp"
#include "dsp/resampler.hpp"
#include "utra/radio/iq_reader.hpp"

// From a recording at any rate to one carrier at 7.68 Msps.
namespace utra {

/// Half the width of a carrier with its roll-off.
inline constexpr double carrier_half_width_hz = 2.35e6;

/// Fills its argument with the next samples and returns their count, which is short only at the end.
using SampleSource = std::function<std::size_t(IqSpan)>;

/// Throws InputError unless the file's rate can hold a carrier at `offset_hz`.
IqReader open_capture(const IqInput& input, double offset_hz);

/// How far from the centre a carrier can be.
double max_carrier_offset_hz(double rate_hz);

/// Takes out a mean that is clearly more than chance.
void remove_dc_spike(IqSpan samples);

struct Carrier {
  double offset_hz = 0;   ///< From the centre of the capture, as it was recorded.
  bool mirrored = false;  ///< I and Q were swapped, or Q negated.
};

/// One carrier of a stream, at 7.68 Msps and on the stream's own time origin.
class Downconverter {
 public:
  Downconverter(double rate_hz, const Carrier& carrier);

  /// The result holds until the next call. The `last` one gives all that is left.
  ConstIqSpan convert(ConstIqSpan samples, bool last);

 private:
  bool mirrored_;
  Oscillator oscillator_;
  Resampler resampler_;
  IqBuffer mixed_;
  IqBuffer output_;
};

}  // namespace utra
