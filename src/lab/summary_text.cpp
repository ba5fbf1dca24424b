#include <fmt/format.h>

#include "lab/radio/fault_names.hpp"
#include "utra/lab/radio_checks.hpp"

namespace utra {
namespace {

constexpr std::size_t max_listed_events = 40;
constexpr std::size_t max_listed_repeats = 8;

std::string figure(std::optional<double> value, int decimals, std::string_view unit) {
  return value ? fmt::format("{:.{}f} {}", *value, decimals, unit) : "-";
}

std::string link_row(const std::array<std::string, 7>& cells) {
  return fmt::format("  {:<9}{:>8}{:>10}{:>10}{:>10}{:>12}{:>17}\n", cells[0], cells[1], cells[2], cells[3], cells[4],
                     cells[5], cells[6]);
}

std::string direction_row(const std::string& name, const DirectionSummary& direction, bool received) {
  const BlockCounts counts = direction.totals();
  const std::optional<double> bler = counts.bler();
  return link_row({name, received ? std::to_string(counts.blocks) : "-",
                   figure(bler ? std::optional(100 * *bler) : std::nullopt, 2, "%"), figure(direction.sir_db, 1, "dB"),
                   figure(direction.sir_target_db, 1, "dB"), figure(direction.transmit_power_dbm, 1, "dBm"),
                   received ? figure(counts.throughput_kbps, 2, "kbit/s") : "-"});
}

std::string harq_row(std::string_view name, const std::optional<HarqSummary>& harq) {
  if (!harq || harq->transmissions == 0) {
    return "";
  }
  return fmt::format("  {}: {} blocks in {} transmissions, {} of the first lost, {:.1f} kbit/s{}\n", name,
                     harq->delivered_blocks, harq->transmissions, figure(100 * harq->first.bler().value_or(0), 1, "%"),
                     harq->first.throughput_kbps,
                     harq->mean_cqi ? fmt::format(", mean CQI {:.1f}", *harq->mean_cqi) : "");
}

std::string received_payload_text(const ReceivedPayload& payload) {
  if (!payload.complete && payload.damaged_bytes + payload.missing_bytes == 0 &&
      (payload.datagrams + payload.lost_datagrams > 0 || payload.good_bytes == 0)) {
    return fmt::format("{} datagrams of {} bytes, {} lost", payload.datagrams, payload.good_bytes,
                       payload.lost_datagrams);
  }
  return fmt::format("{} good bytes, {} damaged, {} missing{}", payload.good_bytes, payload.damaged_bytes,
                     payload.missing_bytes, payload.complete == false ? "; unfinished" : "");
}

std::string payload_rows(std::string_view name, const PayloadSummary& payload) {
  std::string rows;
  if (const std::optional<BitCounts>& pn9 = payload.pn9; pn9 && pn9->bits > 0) {
    rows += fmt::format("  {} PN9: BER {:.2e}, {} errors in {} bits\n", name, pn9->ber().value_or(0), pn9->errors,
                        pn9->bits);
  }
  if (const std::optional<SentPayload>& sent = payload.sent; sent && sent->complete) {
    rows += fmt::format("  {} sent: {} bytes{}\n", name, sent->bytes, sent->complete == false ? "; unfinished" : "");
  } else if (sent) {
    rows += fmt::format("  {} sent: {} datagrams of {} bytes, {} dropped\n", name, sent->datagrams, sent->bytes,
                        sent->dropped_datagrams);
  }
  return rows +
         (payload.received ? fmt::format("  {} received: {}\n", name, received_payload_text(*payload.received)) : "");
}

std::string other_channel_rows(const std::map<std::string, BlockCounts>& channels) {
  std::string rows;
  for (const auto& [name, counts] : channels) {
    rows += fmt::format("  {:<9}{:>8}{:>10}\n", name, counts.blocks, figure(100 * counts.bler().value_or(0), 2, "%"));
  }
  return rows;
}

std::string fault_line(const RadioFaults& faults) {
  std::string list;
  for (const auto& [name, count] : named_faults(faults)) {
    list += count > 0 ? fmt::format("{}{} {}", list.empty() ? "" : ", ", count, name) : "";
  }
  std::replace(list.begin(), list.end(), '_', ' ');
  return fmt::format("Radio faults: {}\n", list.empty() ? "none" : list);
}

std::string percentile_row(std::string_view name, const Percentiles& times) {
  return fmt::format("  {:<22}{:>8.0f}{:>8.0f}{:>8.0f}{:>8.0f}\n", name, times.p50_us, times.p99_us, times.p999_us,
                     times.worst_us);
}

std::string timing_table(const RunSummary& summary) {
  std::string rows;
  for (const auto& [name, timing] : {std::pair("Node B", summary.nodeb_timing), std::pair("UE", summary.ue_timing)}) {
    if (timing) {
      rows += percentile_row(fmt::format("{} compute", name), timing->slot_compute);
      rows += timing->paced ? percentile_row(fmt::format("{} wake-up delay", name), timing->wake_up_delay) : "";
    }
  }
  if (rows.empty()) {
    return rows;
  }
  return fmt::format("\n{:<24}{:>8}{:>8}{:>8}{:>8}\n{}", fmt::format("Per slot of {:.0f} us", slot_duration_s * 1e6),
                     "p50", "p99", "p99.9", "worst", rows);
}

// An event that keeps recurring must not crowd out the rest.
std::string event_list(const std::vector<LinkEvent>& events) {
  std::string text = events.empty() ? "" : "\nEvents\n";
  std::map<std::string, std::size_t> counts;
  std::size_t listed = 0;
  for (const LinkEvent& event : events) {
    if (listed < max_listed_events && ++counts[event.name] <= max_listed_repeats) {
      ++listed;
      text += fmt::format("  {:9.3f} s  {:<8} {:<7} {}\n", event.time_s,
                          event.link == no_link ? "" : fmt::format("link {}", event.link),
                          event.direction == Direction::downlink ? "UE" : "Node B", event.text());
    }
  }
  if (events.size() > listed) {
    text += fmt::format("  and {} more; --json lists them\n", events.size() - listed);
  }
  return text;
}

}  // namespace

BlockCounts DirectionSummary::totals() const {
  const BlockCounts dch = channels.empty() ? BlockCounts() : channels.front();
  BlockCounts counts = high_speed && dch.blocks == 0 ? high_speed->first : dch;
  counts.throughput_kbps = dch.throughput_kbps + (high_speed ? high_speed->first.throughput_kbps : 0);
  return counts;
}

std::optional<double> LinkEvent::detail(std::string_view key) const {
  const auto found =
      std::find_if(details.begin(), details.end(), [&](const auto& entry) { return entry.first == key; });
  return found == details.end() ? std::nullopt : std::optional(found->second);
}

std::string LinkEvent::text() const {
  std::string line = name;
  for (const auto& [key, value] : details) {
    line += fmt::format(" {}={:.{}f}", key, value, value == std::round(value) ? 0 : 2);
  }
  return line;
}

bool RunSummary::all_in_sync() const {
  return std::all_of(links.begin(), links.end(), [](const LinkSummary& l) { return l.state == LinkState::in_sync; });
}

bool RunSummary::all_files_intact() const {
  return std::all_of(links.begin(), links.end(), [](const LinkSummary& link) {
    return link.uplink.payload.file_intact() && link.downlink.payload.file_intact();
  });
}

std::string to_text(const RadioTestResult& result) {
  const Percentiles& delay = result.wake_up_delay;
  std::string text = fmt::format("{} a lead of {} slots over {:.1f} s: {} missed deadlines\n",
                                 result.holds ? "Host and device hold" : "Host and device do not hold",
                                 result.lead_slots, result.seconds, result.deadline_misses);
  text += fmt::format(
      "Wake-up delay: p50 {:.0f} us, p99 {:.0f}, p99.9 {:.0f}, worst {:.0f}; that suits a lead of {} slots\n",
      delay.p50_us, delay.p99_us, delay.p999_us, delay.worst_us, result.advised_lead_slots);
  text += fault_line(result.radio.faults);
  for (const std::string& advice : result.advice) {
    text += advice + "\n";
  }
  return text;
}

std::string to_text(const RunSummary& summary) {
  const Ends ends = summary.ends;
  const auto [nodeb_lead, ue_lead] = summary.leads;
  std::string text = fmt::format("{:.2f} s of air time at {:.2f}x real time; lead {}{} slots; {} missed deadlines\n",
                                 summary.seconds, summary.realtime_factor, nodeb_lead,
                                 ue_lead == nodeb_lead ? "" : fmt::format(" and {}", ue_lead), summary.deadline_misses);
  text +=
      fmt::format("Load on one core: {}{}{}\n", ends.nodeb ? "Node B " + figure(100 * summary.nodeb_load, 1, "%") : "",
                  ends.nodeb && ends.ue ? ", " : "", ends.ue ? "UE " + figure(100 * summary.ue_load, 1, "%") : "");
  text += summary.radio ? fault_line(summary.radio->faults) : "";
  for (std::size_t n = 0; n < summary.links.size(); ++n) {
    const LinkSummary& link = summary.links[n];
    text += fmt::format("\nLink {} in cell {}: {}\n", n, link.cell, to_string(link.state));
    text += link_row({"", "blocks", "BLER", "SIR", "target", "TX power", "throughput"});
    text += direction_row("uplink", link.uplink, ends.nodeb) + direction_row("downlink", link.downlink, ends.ue);
    text += other_channel_rows(link.other_channels);
    text += harq_row("E-DCH", link.uplink.high_speed) + harq_row("HS-DSCH", link.downlink.high_speed);
    text += payload_rows("uplink", link.uplink.payload) + payload_rows("downlink", link.downlink.payload);
  }
  text += summary.other_channels.empty() ? "" : "\nOf no link\n" + other_channel_rows(summary.other_channels);
  return text + timing_table(summary) + event_list(summary.events);
}

}  // namespace utra
