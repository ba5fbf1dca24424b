#include "lab/trace_writer.hpp"

#include <fmt/format.h>

#include <cstring>
#include <numbers>

#include "utra/core/errors.hpp"

#include "lab/link_statistics.hpp"

namespace utra {
namespace {

constexpr std::string_view header =
    "time_s,link,sfn,slot,"
    "ul_state,ul_power_dbm,ul_sir_db,ul_sir_target_db,ul_tpc_sent,ul_tpc_received,ul_fingers,ul_frequency_offset_hz,"
    "ul_blocks,ul_block_errors,"
    "dl_state,dl_power_dbm,dl_sir_db,dl_sir_target_db,dl_tpc_sent,dl_tpc_received,dl_fingers,dl_frequency_offset_hz,"
    "dl_blocks,dl_block_errors,"
    "fbi_sent,fbi_received,w2_phase_deg,w2_phase_assumed_deg,"
    "w2_power,ul_gap,dl_gap,cells,ssdt_cell,pdsch_power_dbm,events\n";

/// Reports on a slot have all come after this many more: the longest TTI, frame and timing offsets, and lead.
constexpr int report_delay_slots = 18 * slots_per_frame;
constexpr int sfn_period_slots = sfn_period * slots_per_frame;
constexpr float least_sir = 1e-3F;

void append_bit(std::string& line, std::optional<Bit> bit) {
  line += !bit ? "," : *bit == 0 ? ",0" : ",1";
}

void append_phase(std::string& line, std::optional<Complex> weight) {
  line += ',';
  if (weight) {
    fmt::format_to(std::back_inserter(line), "{:.0f}", std::arg(*weight) * 180 / std::numbers::pi);
  }
}

}  // namespace

TraceWriter::TraceWriter(const std::filesystem::path& path, const Scenario& scenario, Ends ends)
    : path_(path), file_(path), ends_(ends) {
  file_ << header << std::flush;
  check_stream();
  for (const ScenarioUe& ue : scenario.ues) {
    const ScenarioCell& cell = scenario.cells[ue.link.cell];
    const double start_s = (cell.timing_offset_chips + ue.link.downlink.frame_offset_chips) / chip_rate_hz;
    links_.push_back(ends.nodeb ? Link{std::int64_t{cell.config.first_sfn} * slots_per_frame, start_s}
                                : Link{std::nullopt, 0});
    if (ue.link.start != LinkStart::dedicated) {
      links_.back().states.front() = LinkState::idle;
    }
  }
}

void TraceWriter::check_stream() {
  if (!file_) {
    throw IoError(fmt::format("cannot write the trace {}: {}", path_.string(), std::strerror(errno)));
  }
}

std::int64_t TraceWriter::slot_of(const Report& report) {
  Link& link = links_[report.link];
  const auto now = std::max<std::int64_t>(std::llround((report.time_s - link.start_s) / slot_duration_s), 0);
  // A UE reports a slot just after its end. It counts anew after a link failure, and its clock drifts.
  if (const auto* slot = std::get_if<ReceivedSlot>(&report.content); slot != nullptr && !ends_.nodeb) {
    const std::int64_t heard = slot->slot_count - (now - 1);
    link.first_slot_count =
        std::abs(link.first_slot_count.value_or(heard) - heard) > 2 ? heard : link.first_slot_count.value_or(heard);
  }
  const std::int64_t first_slot_count = link.first_slot_count.value_or(0);
  std::int64_t slot_count = now + first_slot_count;
  if (const auto* sent = std::get_if<SentSlot>(&report.content)) {
    slot_count = sent->slot_count;
  } else if (const auto* received = std::get_if<ReceivedSlot>(&report.content)) {
    slot_count = received->slot_count;
  } else if (const auto* block = std::get_if<ReceivedBlock>(&report.content)) {
    slot_count = block->frame * slots_per_frame;
  }
  // A UE knows the count only modulo the SFN's period.
  const std::int64_t ahead = slot_count - first_slot_count - now;
  return now + nearest_congruent(0, ahead, sfn_period_slots);
}

void TraceWriter::add(const Report& original) {
  // What belongs to a cell as a whole goes in the first link's row.
  Report report = original;
  report.link = std::max(report.link, 0);
  if (links_.empty()) {
    return;
  }
  const std::int64_t index = slot_of(report) - first_pending_slot_;
  if (index < 0 || index > sfn_period_slots / 4) {
    return;
  }
  if (index >= std::ssize(pending_)) {
    pending_.resize(index + 1, std::vector<Row>(links_.size()));
  }
  add_to_row(report, pending_[index][report.link][static_cast<std::size_t>(report.direction)]);
}

void TraceWriter::add_to_row(const Report& report, DirectionRow& row) {
  if (const auto* sent = std::get_if<SentSlot>(&report.content)) {
    row.gap = sent->gap;
    row.sent = sent->leading && !sent->gap ? *sent : row.sent;
    if (report.cell) {
      row.cells[*report.cell] = *sent;
    }
  } else if (const auto* received = std::get_if<ReceivedSlot>(&report.content)) {
    row.received = received->leading ? *received : row.received;
  } else if (const auto* block = std::get_if<ReceivedBlock>(&report.content); block != nullptr && block->channel == 0) {
    ++row.blocks;
    row.errors += block->crc_ok ? 0 : 1;
  } else if (const auto* change = std::get_if<StateChange>(&report.content)) {
    row.new_state = change->state;
  } else if (const std::optional<LinkEvent> event = event_of(report)) {
    row.events += (row.events.empty() ? "" : "; ") + event->text();
  }
}

void TraceWriter::flush(double air_time_s) {
  write_until(std::llround(air_time_s / slot_duration_s) - report_delay_slots);
}

void TraceWriter::close(double air_time_s) {
  write_until(std::llround(air_time_s / slot_duration_s));
  file_.close();
  check_stream();
}

void TraceWriter::write_until(std::int64_t end_slot) {
  for (; first_pending_slot_ < end_slot; ++first_pending_slot_) {
    for (std::size_t link = 0; link < links_.size(); ++link) {
      write_row(link, pending_.empty() ? Row() : pending_.front()[link]);
    }
    if (!pending_.empty()) {
      pending_.pop_front();
    }
  }
  file_.flush();
  check_stream();
}

void TraceWriter::write_row(std::size_t link_index, const Row& row) {
  Link& link = links_[link_index];
  const int slot = floor_mod(link.first_slot_count.value_or(0) + first_pending_slot_, sfn_period_slots);
  line_.clear();
  const auto out = std::back_inserter(line_);
  fmt::format_to(out, "{:.6f},{}", link.start_s + static_cast<double>(first_pending_slot_) * slot_duration_s,
                 link_index);
  line_ += link.first_slot_count ? fmt::format(",{},{}", slot / slots_per_frame, slot % slots_per_frame) : ",,";
  for (std::size_t direction = 0; direction < row.size(); ++direction) {
    const auto& [sent, received, new_state, blocks, errors, gap, cells, events] = row[direction];
    link.states[direction] = new_state.value_or(link.states[direction]);
    fmt::format_to(out, ",{}",
                   ends_.receive(static_cast<Direction>(direction)) ? to_string(link.states[direction]) : "");
    line_ += sent ? fmt::format(",{:.2f}", sent->power_dbm) : ",";
    line_ += received ? fmt::format(",{:.2f},{:.2f}", db_from_power(std::max(received->sir, least_sir)),
                                    received->sir_target_db)
                      : ",,";
    append_bit(line_, sent ? std::optional(sent->tpc) : std::nullopt);
    append_bit(line_, received ? received->tpc : std::nullopt);
    line_ += received ? fmt::format(",{},{:.1f}", received->fingers, received->frequency_offset_hz) : ",,";
    fmt::format_to(out, ",{},{}", blocks, errors);
  }
  const auto& [uplink, downlink] = row;
  append_bit(line_, uplink.sent ? uplink.sent->feedback : std::nullopt);
  append_bit(line_, uplink.received ? uplink.received->feedback : std::nullopt);
  append_phase(line_, downlink.sent ? downlink.sent->w2 : std::nullopt);
  append_phase(line_, downlink.received ? downlink.received->w2 : std::nullopt);
  append_procedures(row);
  file_ << line_ << '\n';
}

void TraceWriter::append_procedures(const Row& row) {
  const auto& [uplink, downlink] = row;
  const auto out = std::back_inserter(line_);
  line_ += downlink.sent && downlink.sent->w2 ? fmt::format(",{:.1f}", std::norm(*downlink.sent->w2)) : ",";
  fmt::format_to(out, ",{:d},{:d},", uplink.gap, downlink.gap);
  std::optional<float> pdsch_dbm;
  for (const auto& [cell, sent] : downlink.cells) {
    fmt::format_to(out, "{}{}:{:.2f}{}", line_.back() == ',' ? "" : " ", cell, sent.power_dbm,
                   sent.data_off ? ":off" : "");
    pdsch_dbm = sent.pdsch_dbm ? sent.pdsch_dbm : pdsch_dbm;
  }
  line_ += uplink.sent && uplink.sent->ssdt_cell ? fmt::format(",{}", *uplink.sent->ssdt_cell) : ",";
  line_ += pdsch_dbm ? fmt::format(",{:.2f}", *pdsch_dbm) : ",";
  const bool both = !uplink.events.empty() && !downlink.events.empty();
  fmt::format_to(out, ",{}{}{}", downlink.events, both ? "; " : "", uplink.events);
}

}  // namespace utra
