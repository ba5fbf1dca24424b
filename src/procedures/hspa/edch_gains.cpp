#include "procedures/hspa/edch_gains.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "procedures/hspa/hs_feedback.hpp"

namespace utra {
namespace {

// Tables 1B.2, 1B.2B and 1B.0A of TS 25.213, in fifteenths. The last two are recalled.
constexpr std::array data_fifteenths{5,  6,  7,  8,  9,  11, 12, 13, 15, 17, 19,  21,  24,  27,  30,
                                     34, 38, 42, 47, 53, 60, 67, 75, 84, 95, 106, 119, 134, 150, 168};
constexpr std::array boosted_data_fifteenths{8,   11,  13,  15,  17,  19,  21,  24,  27,  30,  34,
                                             38,  42,  47,  53,  60,  67,  75,  84,  95,  106, 119,
                                             134, 150, 168, 189, 212, 237, 267, 299, 336, 377};
constexpr std::array boosted_control_fifteenths{5, 6, 8, 9, 12, 15, 19, 24, 30, 38, 48, 60, 76, 95, 120, 151, 190, 239};

std::span<const int> data_gain_table(bool boosted) {
  return boosted ? std::span<const int>(boosted_data_fifteenths) : data_fifteenths;
}

double gain_rounded_down(double gain, std::span<const int> table) {
  const auto above = std::ranges::upper_bound(table, 15 * gain + 1e-9, std::less<double>());
  return (above == table.begin() ? *above : above[-1]) / 15.0;
}

}  // namespace

double EdchGains::data_power() const {
  return std::inner_product(data.begin(), data.end(), data.begin(), 0.0);
}

EdchGainRule::EdchGainRule(EdchGainConfig config, std::span<const EdchLoad> loads) : config_(std::move(config)) {
  for (std::size_t n = 0; n < loads.size(); ++n) {
    const double gain = data_gain_table(boosted(loads[n].e_tfci))[config_.references[n].power_offset] / 15.0;
    references_.push_back(
        {loads[n].e_tfci, static_cast<double>(loads[n].block_bits), loads[n].codes.equivalent_count() * gain * gain});
  }
}

// 5.1.2.5B.2.3, squared and times L: the power is a straight line over the block's size.
double EdchGainRule::total_power(const EdchLoad& load) const {
  const auto above = std::ranges::upper_bound(references_, load.e_tfci, {}, &Reference::e_tfci);
  const auto first = std::clamp(above - 1 - references_.begin(), std::ptrdiff_t{0},
                                std::ssize(references_) - (config_.interpolation ? 2 : 1));
  const Reference& one = references_[first];
  const Reference other = config_.interpolation ? references_[first + 1] : Reference{0, 0, 0};
  const double slope = (other.power - one.power) / (other.block_bits - one.block_bits);
  return std::max(one.power + slope * (load.block_bits - one.block_bits), 0.0);
}

EdchGains EdchGainRule::gains(const EdchLoad& load, const EdchCompression& compression) const {
  EdchGains gains{.control = control_amplitude(config_.control_offset), .boosted = boosted(load.e_tfci)};
  const double power = total_power(load) / load.codes.equivalent_count() * power_from_db(config_.harq_offset_db);
  const double compressed = compression.pilot_ratio * slots_per_frame / compression.first_slots;
  double normal_power = 0;
  for (int code = 0; code < load.codes.count; ++code) {
    const double gain = std::sqrt(power) * (load.codes.spreading_factor(code) == 2 ? std::numbers::sqrt2 : 1);
    gains.data[code] = gain_rounded_down(gain * std::sqrt(compressed), data_gain_table(gains.boosted));
    normal_power += std::pow(gain_rounded_down(gain, data_gain_table(gains.boosted)), 2);
  }
  if (gains.boosted) {
    const double wanted = std::sqrt(
        std::max(gains.control * gains.control, normal_power / power_from_db(config_.traffic_to_pilot_db) - 1));
    gains.control = std::ranges::min(boosted_control_fifteenths, {},
                                     [&](int fifteenths) { return std::abs(std::log(fifteenths / 15.0 / wanted)); }) /
                    15.0;
  }
  gains.control *= std::sqrt(compression.pilot_ratio * slots_per_frame / compression.slots);
  return gains;
}

int edch_power_offset_for(double gain, bool boosted) {
  const std::span<const int> table = data_gain_table(boosted);
  return static_cast<int>(std::lower_bound(table.begin(), table.end() - 1, 15 * gain) - table.begin());
}

EdchGains reduced_edch_gains(const EdchGains& gains, double room, bool has_dpdch) {
  if (gains.data_power() <= std::max(room, 0.0)) {
    return gains;
  }
  const double scale = std::sqrt(std::max(room, 0.0) / gains.data_power());
  EdchGains reduced = gains;
  for (double& gain : reduced.data) {
    const double least = has_dpdch ? data_fifteenths.front() / 15.0 : 8 / 15.0;
    gain = scale * gain >= least ? scale * gain : has_dpdch ? 0 : std::min(least, gain);
  }
  return reduced;
}

}  // namespace utra
