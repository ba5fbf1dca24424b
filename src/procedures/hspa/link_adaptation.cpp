#include "procedures/hspa/link_adaptation.hpp"

#include <algorithm>
#include <cmath>

#include "coding/hspa/hs_dsch.hpp"
#include "utra/core/units.hpp"

namespace utra {
namespace {

constexpr double least_capacity_db = -20;
constexpr int capacity_points = 48;
/// For the noise of the UE's own estimate, which is as often too high as too low.
constexpr double cqi_margin_db = 0.3;
using CapacityCurve = std::array<double, capacity_points>;

/// The mean information of a bit, for Gray-coded amplitudes on one rail, by summing over the noise.
double information_per_bit(int rail_bits, double snr) {
  constexpr int noise_points = 24;
  const int levels = 1 << rail_bits;
  const double spacing = 2 * std::sqrt(3 * snr / (levels * levels - 1));
  double loss = 0;
  double weight = 0;
  for (int sent = 0; sent < levels; ++sent) {
    for (int point = -noise_points; point <= noise_points; ++point) {
      const double noise = 6.0 * point / noise_points;
      double all = 0;
      std::array<double, 3> agreeing{};
      for (int other = 0; other < levels; ++other) {
        const double likelihood = std::exp(-std::pow(noise + spacing * (sent - other), 2) / 2);
        const int differing = (sent ^ sent >> 1) ^ (other ^ other >> 1);
        all += likelihood;
        for (int bit = 0; bit < rail_bits; ++bit) {
          agreeing[bit] += (differing >> bit & 1) == 0 ? likelihood : 0;
        }
      }
      for (int bit = 0; bit < rail_bits; ++bit) {
        loss += std::exp(-noise * noise / 2) * std::log2(all / agreeing[bit]);
        weight += std::exp(-noise * noise / 2);
      }
    }
  }
  return 1 - loss / weight;
}

/// In steps of 1 dB.
const CapacityCurve& capacity_curve(Modulation modulation) {
  static const auto curves = [] {
    std::array<CapacityCurve, 3> all{};
    for (int index = 0; index < std::ssize(all); ++index) {
      for (int n = 0; n < capacity_points; ++n) {
        all[index][n] = information_per_bit(index + 1, power_from_db(least_capacity_db + n));
      }
    }
    return all;
  }();
  return curves[static_cast<int>(modulation)];
}

}  // namespace

AntennaWeights precoding_weights(int pci, int block) {
  const float half = block == 0 ? 0.5F : -0.5F;
  return {.w2 = {pci < 2 ? half : -half, pci % 2 == 0 ? half : -half}};
}

double required_sinr_db(int block_bits, int codes, Modulation modulation) {
  return required_symbol_sinr_db(block_bits, HsDschFormat{modulation, codes}.channel_bits(), modulation);
}

double required_symbol_sinr_db(int block_bits, int channel_bits, Modulation modulation) {
  const int checked_bits = block_bits + harq_crc_bits;
  const double rate = static_cast<double>(checked_bits) / channel_bits;
  const CapacityCurve& curve = capacity_curve(modulation);
  const auto* above = std::lower_bound(curve.begin() + 1, curve.end() - 1, rate);
  const double limit_db = least_capacity_db + static_cast<double>(above - curve.begin()) -
                          (*above - rate) / std::max(*above - above[-1], 1e-9);
  // An allowance for the code: short blocks, heavy puncturing and each higher modulation cost more.
  return limit_db + 0.85 + 9 / std::sqrt(checked_bits) + 1.5 * std::pow(rate, 8) + 0.2 * static_cast<int>(modulation);
}

std::array<double, 2> stream_sinrs(const AntennaGram& gram, int pci) {
  const double first = gram.power(precoding_weights(pci, 0));
  const double second = gram.power(precoding_weights(pci, 1));
  // The precoding is unitary, so it keeps the determinant.
  const double determinant = std::max(double{gram.g11} * gram.g22 - std::norm(gram.g12), 0.0);
  return {(first + determinant) / (1 + second), (second + determinant) / (1 + first)};
}

CqiScale::CqiScale(const HsCapability& capability)
    : single_(cqi_table(capability.table)),
      dual_(capability.dual_table != 0 ? cqi_table(capability.dual_table) : CqiTable()) {
  for (const bool dual : {false, true}) {
    // A CQI needs all lower ones to be received too.
    double highest_db = -100;
    for (const CqiEntry& entry : table(dual).entries) {
      if (entry.block_bits > 0) {
        // 6A.2.2: with MIMO the power is always spread over 15 codes.
        const int codes = capability.dual_table != 0 ? max_hs_codes : entry.codes;
        highest_db =
            std::max(highest_db, required_sinr_db(entry.block_bits, entry.codes, entry.modulation) +
                                     db_from_power(codes) + cqi_margin_db + (dual ? entry.delta_db : -entry.delta_db));
      }
      thresholds_db_[dual ? 1 : 0].push_back(highest_db);
    }
  }
}

int CqiScale::cqi_of(double whole_sinr, bool dual) const {
  const std::vector<double>& thresholds = thresholds_db_[dual ? 1 : 0];
  const auto above = std::ranges::upper_bound(thresholds, db_from_power(std::max(whole_sinr, 1e-9)));
  return std::max(static_cast<int>(above - thresholds.begin()) - 1, 0);
}

CqiReport CqiScale::best_report(const AntennaGram& gram, CqiType type) const {
  constexpr float stream_share = 0.5F / max_hs_codes;
  CqiReport best{type};
  double best_score = -1;
  const auto offer = [&](int value, int pci, int bits, double sinr) {
    // The SINR only decides between equal sums.
    if (const double score = bits + sinr / (1 + sinr); score > best_score) {
      best_score = score;
      best = {type, value, pci};
    }
  };
  for (int pci = 0; pci < pci_values; ++pci) {
    const double alone = std::max(gram.power(precoding_weights(pci)), 0.0F);
    offer(cqi_of(alone), pci, single_.entries[cqi_of(alone)].block_bits, alone);
    const auto sinrs = stream_sinrs({stream_share * gram.g11, stream_share * gram.g22, stream_share * gram.g12}, pci);
    const int primary = cqi_of(max_hs_codes * sinrs[0], true);
    const int secondary = cqi_of(max_hs_codes * sinrs[1], true);
    // The two lowest entries cannot be received as they are.
    if (type == CqiType::a && std::min(primary, secondary) >= 2) {
      offer(CqiReport::dual_value(primary, secondary), pci,
            dual_.entries[primary].block_bits + dual_.entries[secondary].block_bits, sinrs[0]);
    }
  }
  return best;
}

}  // namespace utra
