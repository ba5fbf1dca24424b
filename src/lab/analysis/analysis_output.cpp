#include <fmt/format.h>

#include "lab/dashboard/page.hpp"
#include "lab/json.hpp"
#include "utra/core/version.hpp"
#include "utra/lab/analysis.hpp"

namespace utra {
namespace {

const char* branch_name(AnalysedChannel::Branch branch) {
  return std::array{"IQ", "I", "Q"}.at(static_cast<std::size_t>(branch));
}

template <typename Value>
std::string cell_text(const std::optional<Value>& value, fmt::format_string<const Value&> format = "{}") {
  return value ? fmt::format(format, *value) : "-";
}

std::string slots_text(const Analysis& analysis) {
  const auto strongest = std::ranges::max_element(
      analysis.channels, {}, [](const AnalysedChannel& one) { return std::pair(!one.slots.empty(), one.power_db); });
  const bool has_fields = !analysis.channels.empty() && !strongest->slots.empty();
  std::string text = fmt::format("\n{:>10}{:>6}{:>9}{:>8}{:>9}", "time, ms", "slot", "dBFS", "EVM, %", "PCDE, dB");
  if (has_fields) {
    text += fmt::format("   C({},{}):{:>5}{:>8}{:>5}{:>6}{:>5}", strongest->code.spreading_factor,
                        strongest->code.index, "slot", "dB", "TPC", "TFCI", "FBI");
  }
  const std::size_t width = text.size() - 1;
  text += "\n";
  for (std::size_t n = 0; n < analysis.slots.size(); ++n) {
    const Analysis::Slot& slot = analysis.slots[n];
    const std::string line =
        fmt::format("{:>10.3f}{:>6}{:>9.2f}{:>8}{:>9}", 1e3 * slot.time_s, slot.number, slot.power_dbfs,
                    cell_text(slot.evm_percent, "{:.2f}"), cell_text(slot.pcde_db, "{:.1f}"));
    text += line;
    if (has_fields && n < strongest->slots.size()) {
      const AnalysedChannel::Slot& own = strongest->slots[n];
      const std::string fields =
          fmt::format("{:>5}{:>8.2f}{:>5}{:>6}{:>5}", own.number, own.power_db, own.tpc, cell_text(own.tfci),
                      own.fbi.empty() ? "-" : fmt::format("{}", fmt::join(own.fbi, "")));
      text += fmt::format("{:>{}}", fields, width - line.size());
    }
    text += "\n";
  }
  return text;
}

Json channel_json(const AnalysedChannel& channel) {
  Json slots = Json::array();
  for (const AnalysedChannel::Slot& slot : channel.slots) {
    slots.push_back({{"time_s", slot.time_s},
                     {"slot", slot.number},
                     {"power_db", slot.power_db},
                     {"tpc", slot.tpc},
                     {"tfci", or_null(slot.tfci)},
                     {"fbi", slot.fbi}});
  }
  return {{"spreading_factor", channel.code.spreading_factor},
          {"code", channel.code.index},
          {"branch", branch_name(channel.branch)},
          {"name", channel.name.empty() ? Json() : Json(channel.name)},
          {"power_db", channel.power_db},
          {"slot_format", or_null(channel.slot_format)},
          {"frame_offset_chips", or_null(channel.frame_offset_chips)},
          {"slots", slots}};
}

Json analysis_json(const Analysis& analysis) {
  Json json{{"version", version()},
            {"failure", analysis.failure.empty() ? Json() : Json(analysis.failure)},
            {"warnings", analysis.warnings}};
  if (!analysis.failure.empty()) {
    return json;
  }
  json.update({{"direction", analysis.direction == Direction::uplink ? "uplink" : "downlink"},
               {"scrambling_code", analysis.scrambling_code},
               {"carrier_offset_hz", analysis.carrier_offset_hz},
               {"mirrored", analysis.mirrored},
               {"frame_start_s", analysis.frame_start_s},
               {"frequency_error_hz", analysis.frequency_error_hz},
               {"power_dbfs", analysis.power_dbfs},
               {"power_dbm", or_null(analysis.power_dbm)},
               {"evm_percent", or_null(analysis.evm_percent)},
               {"pcde_db", or_null(analysis.pcde_db)},
               {"sch_db", or_null(analysis.sch_db)},
               {"code_powers_db", rounded_list(analysis.code_powers_db)}});
  json["aclr"] = json["channels"] = json["slots"] = Json::array();
  for (const Analysis::Leakage& leakage : analysis.aclr) {
    json["aclr"].push_back({{"offset_hz", leakage.offset_hz}, {"ratio_db", leakage.ratio_db}});
  }
  for (const AnalysedChannel& channel : analysis.channels) {
    json["channels"].push_back(channel_json(channel));
  }
  for (const Analysis::Slot& slot : analysis.slots) {
    json["slots"].push_back({{"time_s", slot.time_s},
                             {"slot", slot.number},
                             {"power_dbfs", slot.power_dbfs},
                             {"evm_percent", or_null(slot.evm_percent)},
                             {"pcde_db", or_null(slot.pcde_db)}});
  }
  return json;
}

}  // namespace

std::string to_text(const Analysis& analysis, bool slots) {
  if (!analysis.failure.empty()) {
    return fmt::format("Found {}.\n", analysis.failure);
  }
  std::string text = fmt::format(
      "{}, scrambling code {}{}{}; {} slots, with a frame at {:.4f} ms\n"
      "Power {:.2f} dBFS{}; frequency error {:.1f} Hz; EVM {} %; peak code domain error {} dB\n",
      analysis.direction == Direction::uplink ? "Uplink" : "Downlink", analysis.scrambling_code,
      analysis.carrier_offset_hz != 0 ? fmt::format(", {:+} MHz from the centre", analysis.carrier_offset_hz / 1e6)
                                      : "",
      analysis.mirrored ? ", mirrored" : "", analysis.slots.size(), 1e3 * analysis.frame_start_s, analysis.power_dbfs,
      analysis.power_dbm ? fmt::format(", {:.2f} dBm", *analysis.power_dbm) : "", analysis.frequency_error_hz,
      cell_text(analysis.evm_percent, "{:.2f}"), cell_text(analysis.pcde_db, "{:.1f}"));
  std::vector<std::string> ratios;
  ratios.reserve(analysis.aclr.size());
  for (const Analysis::Leakage& leakage : analysis.aclr) {
    ratios.push_back(fmt::format("{:.1f} dB at {:+} MHz", leakage.ratio_db, leakage.offset_hz / 1e6));
  }
  text += ratios.empty() ? "No ACLR: that needs a capture of 14.7 Msps or more\n"
                         : fmt::format("ACLR {}\n", fmt::join(ratios, ", "));
  const auto row = [](const auto&... cells) {
    return fmt::format("{:<9}{:>4}{:>6}{:>8}{:>11}{:>13}{:>15}\n", cells...);
  };
  text += "\n" + row("channel", "SF", "code", "branch", "power, dB", "slot format", "offset, chips");
  if (analysis.sch_db) {
    text += row("SCH", "-", "-", "IQ", cell_text(analysis.sch_db, "{:.2f}"), "-", "-");
  }
  for (const AnalysedChannel& channel : analysis.channels) {
    text += row(channel.name.empty() ? "other" : channel.name, channel.code.spreading_factor, channel.code.index,
                branch_name(channel.branch), fmt::format("{:.2f}", channel.power_db), cell_text(channel.slot_format),
                cell_text(channel.frame_offset_chips));
  }
  return slots ? text + slots_text(analysis) : text;
}

std::string to_json(const Analysis& analysis) {
  return dump(analysis_json(analysis));
}

std::string to_html(const Analysis& analysis, const std::string& title) {
  Json json = analysis_json(analysis);
  json.update({{"rate_hz", analysis.rate_hz},
               {"spectrum_dbfs", rounded_list(analysis.spectrum_dbfs)},
               {"constellation", rounded_list(std::span(reinterpret_cast<const float*>(analysis.constellation.data()),
                                                        2 * analysis.constellation.size()))}});
  return page_with({{"title", title}, {"analysis", json}, {"text", to_text(analysis, true)}});
}

}  // namespace utra
