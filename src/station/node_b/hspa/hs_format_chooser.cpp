#include "station/node_b/hspa/hs_format_chooser.hpp"

#include "coding/hspa/hs_dsch.hpp"

namespace utra {
namespace {

constexpr double correction_step_db = 0.4;
constexpr double least_correction_db = -10;
constexpr double most_correction_db = 3;
/// That of the largest block.
constexpr double highest_code_rate = 0.978;
/// With HS-SCCH-less operation, this index of QPSK marks an HS-SCCH of type 2.
constexpr std::size_t reserved_size_index = 62;

}  // namespace

void HsFormatChooser::restart() {
  single_ = dual_ = std::nullopt;
  corrections_db_ = {};
}

void HsFormatChooser::cqi_received(const CqiReport& report) {
  if (report.dual()) {
    dual_ = report;
    return;
  }
  single_ = report;
  dual_ = report.type == CqiType::b ? dual_ : std::nullopt;
}

void HsFormatChooser::first_answer_received(bool acknowledged, bool dual) {
  const double target = setup_.config.bler_target;
  double& correction_db = corrections_db_[dual ? 1 : 0];
  correction_db = std::clamp(correction_db + correction_step_db * (acknowledged ? target / (1 - target) : -1),
                             least_correction_db, most_correction_db);
}

int HsFormatChooser::reported_bits() const {
  if (dual_) {
    const std::vector<CqiEntry>& entries = setup_.scale.table(true).entries;
    return entries[dual_->of_block(0)].block_bits + entries[dual_->of_block(1)].block_bits;
  }
  return single_ ? setup_.scale.table().entries[single_->value].block_bits : 0;
}

double HsFormatChooser::whole_sinr_db(std::optional<int> stream) const {
  if (dual_ && (stream || !single_)) {
    return setup_.scale.whole_sinr_db(dual_->of_block(stream.value_or(0)), true) + corrections_db_[1];
  }
  return setup_.scale.whole_sinr_db(single_.value_or(CqiReport()).value) + corrections_db_[0];
}

bool HsFormatChooser::would_pass(int bits, int codes, double power_db) const {
  return required_sinr_db(bits, codes, Modulation::qpsk) + db_from_power(codes) <= whole_sinr_db({}) + power_db;
}

HsFormatChooser::Format HsFormatChooser::choose(const Demand& demand) const {
  const HsCapability& capability = setup_.capability;
  Format best;
  for (int codes = demand.least_codes; codes <= demand.most_codes && best.bits < demand.bits; ++codes) {
    const double sinr_db = whole_sinr_db(demand.stream) + demand.power_db - db_from_power(codes) + 1e-6;
    for (int index = 0; index <= static_cast<int>(capability.modulation) && best.bits < demand.bits; ++index) {
      const auto modulation = static_cast<Modulation>(index);
      auto sizes = hs_block_sizes(capability.sizes(), modulation, codes);
      sizes = sizes.first(setup_.config.hs_scch_less_bits.empty() ? sizes.size()
                                                                  : std::min(sizes.size(), reserved_size_index));
      const auto passing = std::ranges::partition_point(sizes, [&](int bits) {
        return bits <= capability.block_bits &&
               bits + harq_crc_bits <= highest_code_rate * HsDschFormat{modulation, codes}.channel_bits() &&
               required_sinr_db(bits, codes, modulation) <= sinr_db;
      });
      if (passing != sizes.begin()) {
        const auto size = std::lower_bound(sizes.begin(), passing - 1, demand.bits);
        best = *size > best.bits ? Format{modulation, codes, static_cast<int>(size - sizes.begin()), *size} : best;
      }
    }
  }
  return best;
}

HsFormatChooser::Format HsFormatChooser::named(Modulation modulation, int codes, int bits) const {
  const auto sizes = hs_block_sizes(setup_.capability.sizes(), modulation, codes);
  const auto size = std::lower_bound(sizes.begin(), sizes.end() - 1, bits);
  return {modulation, codes, static_cast<int>(size - sizes.begin()), *size};
}

std::optional<std::pair<HsFormatChooser::Format, double>> HsFormatChooser::set_format() const {
  if (const std::optional<FixedHsFormat>& fixed = setup_.config.fixed_format) {
    return std::pair(named(fixed->modulation, fixed->codes, fixed->block_bits), 0.0);
  }
  if (!setup_.config.cqi_steps) {
    return std::nullopt;
  }
  const std::vector<CqiEntry>& entries = setup_.scale.table().entries;
  int cqi = std::clamp<int>(single_.value_or(CqiReport()).value + *setup_.config.cqi_steps, 1, std::ssize(entries) - 1);
  while (cqi > 1 && !setup_.can_assign(entries[cqi].modulation, entries[cqi].codes)) {
    --cqi;
  }
  const CqiEntry& entry = entries[cqi];
  return std::pair(named(entry.modulation, entry.codes, entry.block_bits), entry.delta_db);
}

}  // namespace utra
