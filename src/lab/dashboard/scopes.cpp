#include "lab/dashboard/scopes.hpp"

#include <numeric>

#include "dsp/spectrum.hpp"
#include "lab/analysis/slot_sampler.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {
namespace {

/// Of 30 kHz each.
constexpr std::size_t scope_bins = 256;

void average_in(std::vector<double>& mean, const std::vector<double>& latest) {
  constexpr double latest_share = 0.4;
  if (mean.empty()) {
    mean = latest;
  }
  std::ranges::transform(mean, latest, mean.begin(), [](double a, double b) { return std::lerp(a, b, latest_share); });
}

template <typename Range>
Json levels_db(const Range& powers, double least) {
  std::vector<double> levels;
  std::ranges::transform(powers, std::back_inserter(levels),
                         [&](double power) { return db_from_power(std::max(power, least)); });
  return rounded_list(levels);
}

}  // namespace

void Scopes::add_spectrum(const Snapshot& snapshot) {
  average_in(spectrum_mw_, power_spectrum(snapshot.samples.span(), scope_bins, 100));
}

void Scopes::add_code_powers(const Snapshot& snapshot, int scrambling_code, double frame_start_samples,
                             double frequency_hz) {
  const double origin = frame_start_samples - static_cast<double>(snapshot.start);
  const double slot = std::ceil((SlotSampler::reach_samples + 2 - origin) / samples_per_slot);
  const int number = floor_mod(std::llround(slot), slots_per_frame);
  const IqBuffer scrambling = downlink_scrambling_code(primary_code_number(scrambling_code));
  const SlotSampler sampler(snapshot.samples.span(), frequency_hz, scrambling);
  const Chips chips = sampler.slot(sampler.sharpest_position(origin + slot * samples_per_slot, number, 1), number);
  std::vector<double> shares = powers_by_code(std::span(chips).subspan(chips_per_step), chips_per_step);
  const double total = std::reduce(shares.begin(), shares.end()) + 1e-60;
  std::ranges::transform(shares, shares.begin(), [&](double power) { return power / total; });
  average_in(code_shares_, shares);
}

Json Scopes::to_json() const {
  Json json{{"spectrum_dbm", levels_db(spectrum_mw_, 1e-20)}, {"code_powers_db", levels_db(code_shares_, 1e-8)}};
  if (!picture_) {
    return json;
  }
  std::vector<double> bits(picture_->soft_bits.begin(), picture_->soft_bits.begin() + picture_->soft_bit_count);
  const double scale = std::sqrt(0.5 * static_cast<double>(bits.size()) /
                                 (std::inner_product(bits.begin(), bits.end(), bits.begin(), 0.0) + 1e-30));
  std::ranges::transform(bits, bits.begin(), [&](double bit) { return scale * bit; });
  std::vector<double> fingers_chips;
  std::ranges::transform(std::span(picture_->finger_delays_samples).first(picture_->fingers),
                         std::back_inserter(fingers_chips), [](double samples) { return samples / samples_per_chip; });
  json.update({{"constellation", rounded_list(bits)},
               {"first_delay_chips", picture_->first_delay_samples / double{samples_per_chip}},
               {"delay_profile_db", levels_db(picture_->delay_profile, 1e-3)},
               {"fingers_chips", rounded_list(fingers_chips)}});
  return json;
}

}  // namespace utra
