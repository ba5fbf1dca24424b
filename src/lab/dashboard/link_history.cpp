#include "lab/dashboard/link_history.hpp"

#include <numbers>

namespace utra {
namespace {

constexpr std::size_t trend_bins = 300;
constexpr double bler_window_s = 2;
constexpr int shown_slots = 10 * slots_per_frame;
/// An unbiased estimate of the SIR can be negative.
constexpr double least_shown_sir = 0.1;

constexpr std::array<std::pair<const char*, Direction>, 2> named_directions{
    {{"uplink", Direction::uplink}, {"downlink", Direction::downlink}}};

Json hundredths(const std::optional<double>& value) {
  return value ? Json(std::round(100 * *value) / 100) : Json();
}

}  // namespace

void LinkTally::add(const Report& report) {
  const auto count = [&](Figure figure, double value) {
    Sum& sum = sums[static_cast<std::size_t>(report.direction)][figure];
    sum = {sum.total + value, sum.count + 1};
  };
  if (const auto* sent = std::get_if<SentSlot>(&report.content); sent != nullptr && sent->leading && !sent->gap) {
    count(power_mw, power_from_db(sent->power_dbm));
  } else if (const auto* slot = std::get_if<ReceivedSlot>(&report.content); slot != nullptr && slot->leading) {
    count(sir, slot->sir);
    count(sir_target_db, slot->sir_target_db);
  } else if (const auto* block = std::get_if<ReceivedBlock>(&report.content); block != nullptr && block->channel == 0) {
    count(block_errors, block->crc_ok ? 0 : 1);
  }
}

void LinkTally::add(const LinkTally& other) {
  for (std::size_t direction = 0; direction < sums.size(); ++direction) {
    std::ranges::transform(sums[direction], other.sums[direction], sums[direction].begin(), [](Sum a, Sum b) {
      return Sum{a.total + b.total, a.count + b.count};
    });
  }
}

Json LinkTally::mean(Direction direction, Figure figure) const {
  const Sum sum = sums[static_cast<std::size_t>(direction)][figure];
  if (sum.count == 0) {
    return {};
  }
  const double value = sum.total / sum.count;
  return figure == block_errors    ? Json(std::round(1e5 * value) / 1e5)
         : figure == sir_target_db ? hundredths(value)
                                   : hundredths(db_from_power(std::max(value, figure == sir ? least_shown_sir : 0)));
}

Json LinkTally::to_json() const {
  Json json;
  for (const auto& [name, direction] : named_directions) {
    json[name] = {{"transmit_power_dbm", mean(direction, power_mw)},
                  {"sir_db", mean(direction, sir)},
                  {"sir_target_db", mean(direction, sir_target_db)},
                  {"bler", mean(direction, block_errors)}};
  }
  return json;
}

void Trend::add(const Report& report) {
  const auto bin = [&] {
    return std::max<std::int64_t>(static_cast<std::int64_t>(report.time_s / bin_s_) - first_bin_, 0);
  };
  first_bin_ += bins_.empty() ? bin() / 2 * 2 : 0;
  while (static_cast<std::size_t>(bin()) >= trend_bins) {
    bins_.resize(trend_bins);
    if (!keeps_all_) {
      bins_.pop_front();
      ++first_bin_;
      continue;
    }
    std::deque<LinkTally> merged(trend_bins / 2 + 1);
    for (std::size_t n = 0; n < bins_.size(); ++n) {
      merged[(first_bin_ % 2 + n) / 2].add(bins_[n]);
    }
    bins_ = std::move(merged);
    first_bin_ /= 2;
    bin_s_ *= 2;
  }
  bins_.resize(std::max<std::size_t>(bins_.size(), bin() + 1));
  bins_[bin()].add(report);
}

Json Trend::to_json() const {
  Json json{{"time_s", Json::array()}};
  const auto window = static_cast<std::size_t>(std::ceil(bler_window_s / bin_s_));
  // The last bin is still open.
  for (std::size_t n = 0; n + 1 < bins_.size(); ++n) {
    json["time_s"].push_back(std::round(1e3 * (static_cast<double>(first_bin_ + n) + 0.5) * bin_s_) / 1e3);
    LinkTally longer;
    std::for_each(bins_.begin() + (n + 1 - std::min(n + 1, window)), bins_.begin() + n + 1,
                  [&](const LinkTally& bin) { longer.add(bin); });
    for (const auto& [name, direction] : named_directions) {
      json[name]["transmit_power_dbm"].push_back(bins_[n].mean(direction, LinkTally::power_mw));
      json[name]["sir_db"].push_back(bins_[n].mean(direction, LinkTally::sir));
      json[name]["sir_target_db"].push_back(bins_[n].mean(direction, LinkTally::sir_target_db));
      json[name]["bler"].push_back(longer.mean(direction, LinkTally::block_errors));
    }
  }
  return json;
}

RecentSlots::Row& RecentSlots::row(std::int64_t slot_count) {
  Row& found = rows_[floor_mod(slot_count, static_cast<int>(rows_.size()))];
  return found.slot_count == slot_count ? found : found = {slot_count};
}

void RecentSlots::add(const Report& report) {
  const bool uplink = report.direction == Direction::uplink;
  const auto degrees = [](double rad) { return rad * 180 / std::numbers::pi; };
  // What the sender reports comes first, and what a receiver makes of it only stands in for that.
  const auto add_commands = [&](Row& to, std::optional<Bit> tpc, std::optional<Complex> weight) {
    std::optional<double>& command = to.values[uplink ? uplink_tpc : downlink_tpc];
    command = !command && tpc ? *tpc : command;
    to.values[w2] = !to.values[w2] && weight ? degrees(std::arg(*weight)) : to.values[w2];
  };
  if (const auto* sent = std::get_if<SentSlot>(&report.content); sent != nullptr && sent->leading && !sent->gap) {
    add_commands(row(sent->slot_count), sent->tpc, sent->w2);
    if (sent->best_w2_rad) {
      row(sent->slot_count).values[best_w2] = degrees(*sent->best_w2_rad);
    }
  } else if (const auto* slot = std::get_if<ReceivedSlot>(&report.content); slot != nullptr && slot->leading) {
    Row& to = row(slot->slot_count);
    add_commands(to, slot->tpc, slot->w2);
    to.values[uplink ? uplink_sir : downlink_sir] = db_from_power(std::max<double>(slot->sir, least_shown_sir));
    to.values[uplink ? uplink_target : downlink_target] = slot->sir_target_db;
    latest_received_ = slot->slot_count;
  }
}

Json RecentSlots::to_json() const {
  constexpr std::array<const char*, columns> names{"uplink_sir_db",          "uplink_sir_target_db", "downlink_sir_db",
                                                   "downlink_sir_target_db", "uplink_tpc",           "downlink_tpc",
                                                   "w2_phase_deg",           "best_w2_phase_deg"};
  const std::int64_t first = latest_received_ - shown_slots - 2;
  Json json{{"first_slot", first}};
  for (std::int64_t slot_count = first; slot_count < first + shown_slots; ++slot_count) {
    const Row& found = rows_[floor_mod(slot_count, static_cast<int>(rows_.size()))];
    for (std::size_t column = 0; column < columns; ++column) {
      json[names[column]].push_back(found.slot_count == slot_count ? hundredths(found.values[column]) : Json());
    }
  }
  return json;
}

}  // namespace utra
