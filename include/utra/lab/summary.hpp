#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "utra/lab/payload.hpp"
#include "utra/radio/radio.hpp"
#include "utra/station/config.hpp"
#include "utra/station/reports.hpp"

namespace utra {

struct BlockCounts {
  std::int64_t blocks = 0;
  std::int64_t errors = 0;
  double throughput_kbps = 0;  ///< Of the good blocks, since the link came up.

  [[nodiscard]] std::optional<double> bler() const {
    return blocks > 0 ? std::optional(static_cast<double>(errors) / static_cast<double>(blocks)) : std::nullopt;
  }
};

/// An HS-DSCH or E-DCH.
struct HarqSummary {
  /// Of the first transmissions. The throughput is of all that was delivered, since the first block.
  BlockCounts first;
  std::int64_t transmissions = 0;
  std::int64_t delivered_blocks = 0;
  std::optional<double> mean_cqi;  ///< Of the reports for one block.
  std::int64_t dual_reports = 0;   ///< The others.
};

/// Means start 100 ms after the uplink does, when the loops have settled. Powers and SIRs are averaged as powers.
struct DirectionSummary {
  std::vector<BlockCounts> channels;  ///< For each transport channel; the first steers the outer loop.
  std::optional<double> sir_db;
  std::optional<double> sir_target_db;
  std::optional<double> transmit_power_dbm;  ///< As in SentSlot.
  std::optional<double> frequency_offset_hz;
  int fingers = 0;         ///< At the end.
  PayloadSummary payload;  ///< Only when the run has ended.
  std::optional<HarqSummary> high_speed;

  /// The blocks of the first transport channel, or without a DCH those of `high_speed`. The throughput is that of both.
  [[nodiscard]] BlockCounts totals() const;
};

struct LinkSummary {
  int cell = 0;  ///< Its first.
  /// In sync only if each end that ran is.
  LinkState state = LinkState::searching;
  DirectionSummary uplink;
  DirectionSummary downlink;
  std::map<std::string, BlockCounts> other_channels;  ///< By name, such as "dsch". They have no throughput.
};

struct LinkEvent {
  double time_s = 0;
  int link = 0;                               ///< Or `no_link`.
  Direction direction = Direction::downlink;  ///< The UE reports on the downlink, the network on the uplink.
  std::optional<LinkState> state;             ///< Of a change of state, which has its name.
  std::string name;
  std::vector<std::pair<std::string, double>> details;

  [[nodiscard]] std::optional<double> detail(std::string_view key) const;

  /// The name, and each detail as "key=value".
  [[nodiscard]] std::string text() const;
};

struct Percentiles {
  double p50_us = 0;
  double p99_us = 0;
  double p999_us = 0;
  double worst_us = 0;
};

struct StationTiming {
  Percentiles slot_compute;
  Percentiles wake_up_delay;
  bool paced = true;  ///< If not, the station never waited for a slot, and has no wake-up delay.
};

/// Which ends of the links ran in this process. Of a direction that none received, only the transmit power is known.
struct Ends {
  bool nodeb = true;
  bool ue = true;

  [[nodiscard]] bool receive(Direction direction) const { return direction == Direction::uplink ? nodeb : ue; }
};

struct RadioSummary {
  std::string description;
  RadioFaults faults;
  std::optional<std::string> failure;  ///< Why the radio ended the run.
};

struct RunSummary {
  double seconds = 0;  ///< Of air time.
  std::uint64_t seed = 0;
  Ends ends;
  Leads leads;
  double realtime_factor = 0;
  double nodeb_load = 0;  ///< Processor time over air time, of all Node Bs together.
  double ue_load = 0;
  std::int64_t deadline_misses = 0;
  std::optional<StationTiming> nodeb_timing;  ///< Only if it ran a slot at a time.
  std::optional<StationTiming> ue_timing;
  std::optional<RadioSummary> radio;
  std::vector<LinkSummary> links;
  std::map<std::string, BlockCounts> other_channels;  ///< Blocks that a cell received and no link can claim.
  std::vector<LinkEvent> events;
  std::vector<std::string> warnings;

  [[nodiscard]] bool all_in_sync() const;
  [[nodiscard]] bool all_files_intact() const;
};

std::string to_json(const RunSummary& summary);
std::string to_text(const RunSummary& summary);

}  // namespace utra
