#pragma once

#include <array>
#include <vector>

#include "utra/codes/ovsf.hpp"
#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

// Arithmetic on descrambled chips, which start on a boundary of 256 chips.
namespace utra {

using Chips = std::vector<std::complex<double>>;
using CodePowers = std::array<double, chips_per_step>;

/// The mean of each symbol's chips times the code.
Chips symbols_on(std::span<const std::complex<double>> chips, OvsfCode code);

/// The mean power on each code of a spreading factor. They add up to the mean power of the chips.
std::vector<double> powers_by_code(std::span<const std::complex<double>> chips, int spreading_factor);

/// From the symbols of a code, those of its two children (TS 25.213 4.3.1.1).
template <typename Value>
std::array<std::vector<Value>, 2> symbols_of_children(const std::vector<Value>& symbols) {
  std::array<std::vector<Value>, 2> children;
  for (std::size_t n = 0; n + 1 < symbols.size(); n += 2) {
    children[0].push_back(0.5 * (symbols[n] + symbols[n + 1]));
    children[1].push_back(0.5 * (symbols[n] - symbols[n + 1]));
  }
  return children;
}

double mean_power(std::span<const std::complex<double>> values);

/// Takes the best complex gain of `ideal` out of `chips`, and then its best slope, which is a small frequency error.
/// Returns the fitted signal's mean power.
double leave_error(Chips& chips, const Chips& ideal);

/// The power in a spectrum of power_spectrum(), through the measuring filter of TS 25.104 6.6.2.2.
double filtered_power(std::span<const double> spectrum, double rate_hz, double centre_hz);

}  // namespace utra
