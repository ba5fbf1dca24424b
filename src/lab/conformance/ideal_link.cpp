#include "lab/conformance/ideal_link.hpp"

#include "utra/framing/timing.hpp"

namespace utra {
namespace {

/// TS 25.101 8.6.2.
constexpr double wrong_feedback_share = 0.04;

}  // namespace

IdealUplink::IdealUplink(const Requirement& row, const Scenario& scenario, double ec_n0_db, Random random) {
  for (int n = 0; n < row.antennas; ++n) {
    antennas_.emplace_back(channel_model(row.model), scenario.radio.uplink_frequency_hz, 1, power_from_db(ec_n0_db),
                           Random(random.next()));
  }
}

double IdealUplink::next_snr() {
  double snr = 0;
  for (KnownChannel& antenna : antennas_) {
    antenna.next_step();
    snr += antenna.rake_gram(1 + antenna.power()).g11;
  }
  return snr;
}

IdealDownlink::IdealDownlink(const Requirement& row, const Scenario& scenario, Random random)
    : scenario_(scenario), link_(scenario.ues.front().link), random_(random) {
  const int antennas = link_.downlink.diversity == Diversity::none ? 1 : 2;
  for (const ScenarioCell& cell : scenario.cells) {
    const double ior_ioc_db = row.ior_ioc_db - (cell.config.id == 0 ? 0 : scenario.ues.front().other_cell_loss_db);
    cells_.emplace_back(channel_model(row.model), scenario.radio.downlink_frequency_hz, antennas,
                        power_from_db(ior_ioc_db), Random(random_.next()));
  }
}

double IdealDownlink::next_snr() {
  const FramePosition position(step_++);
  double total_power = 1;
  for (KnownChannel& cell : cells_) {
    cell.next_step();
    total_power += cell.power();
  }
  if (link_.downlink.equaliser) {
    return cells_.front().equaliser_snr();
  }
  const Diversity diversity = link_.downlink.diversity;
  if (diversity != Diversity::none) {
    const AntennaGram gram = cells_.front().rake_gram(total_power);
    if (is_closed_loop(diversity) && position.step_in_slot == steps_per_slot - 1) {
      steer_antennas(position.slot_count, gram);
    }
    return is_closed_loop(diversity) ? gram.power(weights_.weights()) : (gram.g11 + gram.g22) / 2;
  }
  if (link_.ssdt && position.step_in_slot == 0) {
    select_site(position.slot_count);
  }
  double snr = 0;
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    if (!link_.ssdt || n == primary_cell_) {
      snr += power_from_db(scenario_.cells[n].config.dpch_offset_db) * cells_[n].rake_gram(total_power).g11;
    }
  }
  return snr;
}

void IdealDownlink::steer_antennas(std::int64_t slot_count, const AntennaGram& gram) {
  const Diversity mode = link_.downlink.diversity;
  const Bit sent = feedback_.next(mode, floor_mod(slot_count, slots_per_frame), gram, {});
  received_feedback_.put(slot_count, random_.uniform() < wrong_feedback_share ? sent ^ 1U : sent);
  weights_.begin_pilots(mode, slot_count, {});
  const std::int64_t due = slot_count - adjustment_delay_slots(link_.downlink.adjustment_timing);
  if (const std::optional<Bit> feedback = received_feedback_.get(due)) {
    weights_.apply(due, *feedback, {});
  }
}

void IdealDownlink::select_site(std::int64_t slot_count) {
  const SsdtCoding coding = link_.ssdt.value_or(SsdtConfig{}).coding;
  const int slot = floor_mod(slot_count, slots_per_frame);
  if (coding.starts_code(slot)) {
    const auto weaker = [](const KnownChannel& a, const KnownChannel& b) { return a.power() < b.power(); };
    named_cell_ = std::max_element(cells_.begin(), cells_.end(), weaker) - cells_.begin();
  }
  if (coding.ends_code(slot)) {
    coming_primaries_.put(slot_count + ssdt_update_delay_slots, named_cell_);
  }
  primary_cell_ = coming_primaries_.get(slot_count).value_or(primary_cell_);
}

}  // namespace utra
