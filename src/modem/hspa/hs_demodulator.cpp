#include "modem/hspa/hs_demodulator.hpp"

#include <numeric>

#include "coding/hspa/block_sizes.hpp"
#include "modem/qam.hpp"
#include "modem/symbols.hpp"

namespace utra {
namespace {

/// The row of the Hadamard matrix that a code of 2^`bits` chips is.
constexpr int hadamard_row_of(int index, int bits) {
  int row = 0;
  for (int bit = 0; bit < bits; ++bit) {
    row = 2 * row + (index >> bit & 1);
  }
  return row;
}

/// Despreads all codes at once. With the symbols side by side, each butterfly is a few vector operations.
template <typename Rail>
void despread_all_codes(Rail& rows, const float* chips) {
  for (int symbol = 0; symbol < hs_symbols_per_step; ++symbol) {
    for (int chip = 0; chip < hs_pdsch_spreading_factor; ++chip) {
      rows[chip][symbol] = *chips++;
    }
  }
  for (int stride = 1; stride < hs_pdsch_spreading_factor; stride *= 2) {
    for (int row = 0; row < hs_pdsch_spreading_factor; row = (row + 1 + stride) & ~stride) {
      const auto first = rows[row];
      const auto second = rows[row + stride];
      std::ranges::transform(first, second, rows[row].begin(), std::plus());
      std::ranges::transform(first, second, rows[row + stride].begin(), std::minus());
    }
  }
}

}  // namespace

HsDemodulator::HsDemodulator(const CpichTracker& tracker) : equaliser_(tracker, lag_steps) {
  matched_.fill(std::vector<Symbols>(steps_per_subframe * max_hs_codes));
}

void HsDemodulator::restart() {
  equaliser_.restart();
  std::ranges::fill(steps_, Step());
}

void HsDemodulator::advance(const DownlinkFrontEnd& front_end) {
  equaliser_.advance(front_end);
  Step& latest = steps_[floor_mod(step(), steps_per_subframe)];
  latest.gram = equaliser_.gram();
  for (int antenna = 0; antenna < max_antennas; ++antenna) {
    despread_all_codes(latest.rails[antenna][0], equaliser_.chips(antenna).i);
    despread_all_codes(latest.rails[antenna][1], equaliser_.chips(antenna).q);
  }
}

AntennaGram HsDemodulator::mean_gram() const {
  AntennaGram sum;
  for (const Step& each : steps_) {
    sum += each.gram;
  }
  constexpr float share = 1.0F / steps_per_subframe;
  return {share * sum.g11, share * sum.g22, share * sum.g12};
}

// A symbol of spreading factor 128 is a sum of eight of its ancestor's.
std::array<SoftBit, hs_scch_bits> HsDemodulator::read_control(int code, bool sttd) const {
  constexpr int parts = hs_scch_spreading_factor / hs_pdsch_spreading_factor;
  const int row = hadamard_row_of(code / parts, 4);
  const auto signs = static_cast<unsigned>(hadamard_row_of(code % parts, 3));
  std::array<SoftBit, hs_scch_bits> soft{};
  for (int index = 0; index < steps_per_subframe; ++index) {
    std::array<std::array<Complex, 2>, max_antennas> sums{};
    for (int antenna = 0; antenna < (sttd ? 2 : 1); ++antenna) {
      for (int n = 0; n < hs_symbols_per_step; ++n) {
        sums[antenna][n / parts] +=
            bit_level(std::popcount(signs & n) & 1) * step_of_subframe(index).symbol(antenna, row, n);
      }
    }
    for (int n = 0; n < 2; ++n) {
      const Complex symbol = sttd_decode(n == 0, sums[0][n], sums[1][n ^ 1]);
      soft[4 * index + 2 * n] = symbol.real();
      soft[4 * index + 2 * n + 1] = symbol.imag();
    }
  }
  return soft;
}

AntennaGram HsDemodulator::match_streams(const HsBurst& burst, int step) {
  const Step& in = step_of_subframe(step);
  const AntennaWeights w = is_closed_loop(burst.diversity) ? burst.weights_of(0, step) : AntennaWeights{1, 0};
  for (int code = 0; code < burst.codes.count; ++code) {
    const int row = hadamard_row_of(burst.codes.first + code, 4);
    Symbols& first = matched_[0][step * max_hs_codes + code];
    Symbols& second = matched_[1][step * max_hs_codes + code];
    for (int n = 0; n < hs_symbols_per_step && burst.diversity == Diversity::sttd; ++n) {
      first[n] = sttd_decode(n % 2 == 0, in.symbol(0, row, n), in.symbol(1, row, n ^ 1));
    }
    for (int n = 0; n < hs_symbols_per_step && burst.diversity != Diversity::sttd; ++n) {
      const Complex from_first = w.w1 * in.symbol(0, row, n);
      const Complex from_second = std::conj(w.w2) * in.symbol(1, row, n);
      first[n] = from_first + from_second;
      second[n] = from_first - from_second;
    }
  }
  constexpr float share = 1.0F / hs_symbols_per_step;
  const AntennaGram& g = in.gram;
  if (burst.streams == 1) {
    return {share * std::max(burst.diversity == Diversity::sttd ? g.g11 + g.g22 : g.power(w), 0.0F)};
  }
  return {share * g.power(w), share * g.power(burst.weights_of(1, step)),
          share * Complex(w.w1 * w.w1 * g.g11 - std::norm(w.w2) * g.g22, -2 * w.w1 * (w.w2 * g.g12).imag())};
}

// The matched symbols are M a s + n, where M is their Gram matrix and also the covariance of n.
void HsDemodulator::read_data(std::span<std::vector<SoftBit>> streams, const HsBurst& burst) {
  std::array<AntennaGram, steps_per_subframe> grams;
  double excess = 0;
  double weight = 0;
  for (int step = 0; step < steps_per_subframe; ++step) {
    const AntennaGram& m = grams[step] = match_streams(burst, step);
    const int symbols = burst.codes.count * hs_symbols_per_step;
    for (int stream = 0; stream < burst.streams; ++stream) {
      for (int code = 0; code < burst.codes.count; ++code) {
        const Symbols& own = matched_[stream][step * max_hs_codes + code];
        excess +=
            std::transform_reduce(own.begin(), own.end(), 0.0F, std::plus(), [](Complex s) { return std::norm(s); });
      }
    }
    excess -= symbols * double{m.g11 + m.g22};
    weight += symbols * double{m.g11 * m.g11 + m.g22 * m.g22 + 2 * std::norm(m.g12)};
  }
  // Not below its own standard deviation, so that a noisy estimate never erases a transmission.
  const auto power = static_cast<float>(weight > 1e-20 ? std::max(excess / weight, 1 / std::sqrt(weight)) : 0);
  for (int step = 0; step < steps_per_subframe; ++step) {
    const AntennaGram& m = grams[step];
    for (int stream = 0; stream < burst.streams; ++stream) {
      const Complex leak =
          (stream == 0 ? m.g12 : std::conj(m.g12)) * power / (1 + power * (stream == 0 ? m.g22 : m.g11));
      const float snr = (stream == 0 ? m.g11 : m.g22) - std::abs(leak) * std::abs(m.g12);
      for (int code = 0; code < burst.codes.count; ++code) {
        Symbols own = matched_[stream][step * max_hs_codes + code];
        for (int n = 0; n < hs_symbols_per_step && burst.streams == 2; ++n) {
          own[n] -= leak * matched_[1 - stream][step * max_hs_codes + code][n];
        }
        demap_qam(&streams[stream][burst.first_bit(stream, code, step)], own, burst.modulations[stream],
                  std::sqrt(power), snr);
      }
    }
  }
}

}  // namespace utra
