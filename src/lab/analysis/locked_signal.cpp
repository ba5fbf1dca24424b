#include "lab/analysis/locked_signal.hpp"

#include <numbers>

#include "lab/analysis/slot_sampler.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {
namespace {

std::vector<LockedSignal::Slot> sample_slots(const SlotSampler& sampler, double frame_start_samples, double size) {
  // A slot that lacks a few chips still tells its codes and fields.
  constexpr double slack_samples = 8;
  std::vector<LockedSignal::Slot> slots;
  auto count = static_cast<int>(std::ceil((-slack_samples - frame_start_samples) / samples_per_slot));
  double range_samples = 1;
  double strongest = 0;
  for (double position = frame_start_samples + count * samples_per_slot;
       position + samples_per_slot <= size + slack_samples; position += samples_per_slot, ++count) {
    const int number = floor_mod(count, slots_per_frame);
    const double power = mean_power(sampler.slot(position, number));
    strongest = std::max(strongest, power);
    // A gap in the transmission says nothing of the timing.
    if (power > 1e-3 * strongest) {
      position = sampler.sharpest_position(position, number, range_samples);
      range_samples = 0.4;
    }
    const bool whole =
        position >= SlotSampler::reach_samples && position + samples_per_slot + SlotSampler::reach_samples <= size;
    slots.push_back({position, number, whole, sampler.slot(position, number)});
  }
  return slots;
}

/// The CPICH's symbols, or the squares of the DPCCH's, which do not depend on its bits.
Chips pilot_symbols(const Chips& chips, Direction direction) {
  Chips symbols = symbols_on(chips, {chips_per_step, 0});
  if (direction == Direction::uplink) {
    std::ranges::transform(symbols, symbols.begin(), [](auto symbol) { return symbol * symbol; });
  } else {
    symbols.front() = {};
  }
  return symbols;
}

// Each longer distance between the symbols makes the estimate finer, and the one before resolves its ambiguity.
double remaining_frequency_hz(const LockedSignal& signal) {
  const double order = signal.direction == Direction::uplink ? 2 : 1;
  Chips pilots;
  std::complex<double> across_halves;
  for (const LockedSignal::Slot& slot : signal.slots) {
    std::ranges::copy(pilot_symbols(slot.chips, signal.direction), std::back_inserter(pilots));
    const Chips halves = symbols_on(slot.chips, {chips_per_step / 2, 0});
    for (std::size_t n = 0; order == 2 && n < halves.size(); n += 2) {
      across_halves += halves[n + 1] * std::conj(halves[n]);
    }
  }
  double rad_per_symbol = order * 2 * std::arg(across_halves);
  for (std::size_t distance = 1; distance < pilots.size() && distance <= 256; distance *= 4) {
    std::complex<double> turn;
    for (std::size_t n = distance; n < pilots.size(); ++n) {
      turn += pilots[n] * std::conj(pilots[n - distance]);
    }
    const auto symbols = static_cast<double>(distance);
    rad_per_symbol += std::arg(turn * std::polar(1.0, -rad_per_symbol * symbols)) / symbols;
  }
  return rad_per_symbol / order / (2 * std::numbers::pi) * chip_rate_hz / chips_per_step;
}

// The CPICH is at 45 degrees, and the DPCCH on Q (TS 25.213 5.1, 4.2.1).
void take_out_pilot_phase(Chips& chips, Direction direction) {
  std::complex<double> sum;
  for (const std::complex<double> symbol : pilot_symbols(chips, direction)) {
    sum += symbol;
  }
  const double error_rad = direction == Direction::uplink ? std::arg(-sum) / 2 : std::arg(sum) - std::numbers::pi / 4;
  std::ranges::transform(chips, chips.begin(), [turn = std::polar(1.0, -error_rad)](auto chip) { return turn * chip; });
}

}  // namespace

LockedSignal::LockedSignal(ConstIqSpan samples, Direction which, const FoundCell& found)
    : direction(which),
      scrambling_code(found.scrambling_code),
      scrambling(which == Direction::uplink ? uplink_long_scrambling_code(scrambling_code)
                                            : downlink_scrambling_code(primary_code_number(scrambling_code))),
      frequency_hz(found.frequency_offset_hz) {
  for (int pass = 0; pass < 2; ++pass) {
    slots = sample_slots(SlotSampler(samples, frequency_hz, scrambling), found.frame_start_samples,
                         static_cast<double>(samples.size));
    frequency_hz += remaining_frequency_hz(*this);
  }
  for (Slot& slot : slots) {
    take_out_pilot_phase(slot.chips, direction);
    power += mean_power(slot.chips) / static_cast<double>(slots.size());
  }
}

}  // namespace utra
