#pragma once

#include <vector>

namespace utra {

/// A root-raised-cosine pulse of unit energy, `half_span` symbols to each side of its centre.
/// A `delay_samples` between -1 and 1 moves the peak later by that much.
std::vector<float> root_raised_cosine(int samples_per_symbol, int half_span, double roll_off, double delay_samples = 0);

/// The raised-cosine pulse, 1 at its centre, at a time in symbols.
double raised_cosine(double time_symbols, double roll_off);

/// Its spectrum, 1 in the pass band, at a frequency in cycles a symbol.
double raised_cosine_spectrum(double cycles_per_symbol, double roll_off);

/// Least-squares taps that give a signal's value `fraction` (0..1) of a sample after tap count/2 - 1.
/// The signal fills `bandwidth` (0..1) of the band that its sample rate carries.
std::vector<float> interpolator_taps(int count, double fraction, double bandwidth);

}  // namespace utra
