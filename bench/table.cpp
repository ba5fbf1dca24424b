#include "table.hpp"

#include <fmt/format.h>

#include <array>

namespace utra {
namespace {

constexpr const char* limit_benchmark = "million_multiply_adds";

enum class Goal { times_peer, microseconds, times_real_time, load };

struct Row {
  const char* work;
  const char* benchmark;
  Goal goal;
  double target;
  const char* peer = "";
  const char* peer_benchmark = "";
  double per_iteration = 1;  ///< How much of the work, or how many seconds of air time, an iteration holds.
  double operations = 0;     ///< The least that the work needs, in 32-bit lanes. One in a 16-bit lane counts half.
};

constexpr double slot_chips = 2560;
constexpr std::array rows{
    Row{"Despread one finger for a slot", "four_fingers", Goal::times_peer, 2, "VOLK", "volk_four_fingers", 4,
        4 * slot_chips},
    Row{"Pulse-shaping filter, 49 taps, a slot", "pulse_shaper", Goal::times_peer, 12, "liquid", "liquid_filter/12", 1,
        2 * 49 * slot_chips},
    Row{"Matched filter, 33 taps, a slot", "matched_filter", Goal::times_peer, 12, "liquid", "liquid_filter/8", 1,
        4 * 33 * slot_chips},
    // Two additions, a comparison and a choice for each state and bit.
    Row{"Viterbi, K = 9, 262 bits", "viterbi", Goal::times_peer, 10, "libfec", "libfec_viterbi", 1,
        270 * 256 * 4 / 2.0},
    // For each bit of each half iteration: 24 forward, 24 backward and 31 for the output.
    Row{"Turbo, K = 5114, 8 full iterations", "longest_turbo_block", Goal::times_peer, 100, "IT++ max-log",
        "itpp_turbo", 1, 5114 * 16 * 79 / 2.0},
    // On both rails: a row for each symbol, eight stages and the scrambling.
    Row{"Downlink slot, 64 x SF 128, chip level", "downlink_slot/by_transform", Goal::microseconds, 8, "Code by code",
        "downlink_slot/code_by_code", 1, 2 * (1 + 8 + 2) * slot_chips},
    Row{"One uplink user, a frame", "uplink_user", Goal::microseconds, 90, "", "", 1, 4 * 4 * 15 * slot_chips},
    Row{"RACH search, an access slot", "preamble_search/antennas:1", Goal::microseconds, 100, "", "", 1,
        2 * 512 * (4096 + 64 + 16)},
    Row{"Blind cell search and first BCH block", "blind_scan", Goal::microseconds, 50000},
    Row{"Default loopback", "loopback/case1", Goal::times_real_time, 8, "", "", 10},
    Row{"Node B with 64 users, in the loopback", "cell_in_loopback/users:64", Goal::load, 0.5},
    Row{"That Node B alone", "cell_alone/users:64/threads:1", Goal::load, 0.5},
    Row{"That Node B alone, on two threads", "cell_alone/users:64/threads:2", Goal::load, 0.5},
};

std::string duration_text(double seconds) {
  return seconds < 1e-3 ? fmt::format("{:.3g} us", 1e6 * seconds) : fmt::format("{:.3g} ms", 1e3 * seconds);
}

std::string remarks(const Measured& measured) {
  std::string text;
  for (const auto& [name, value] : measured.counters) {
    text += name == "bler"      ? fmt::format(", BLER {:.1f}%", 100 * value)
            : name == "fingers" ? fmt::format(", {:.1f} fingers", value)
            : name == "p999_us" ? fmt::format(", p99.9 {:.0f} us", value)
                                : "";
  }
  return text;
}

std::string figure_text(const Row& row, double seconds) {
  return row.goal == Goal::load              ? fmt::format("load {:.2f}", seconds)
         : row.goal == Goal::times_real_time ? fmt::format("{:.1f}x real time", 1 / seconds)
                                             : duration_text(seconds);
}

std::string target_text(const Row& row, const Measured& ours, double ratio) {
  constexpr double longest_slot_us = 500;
  const double seconds = ours.seconds / row.per_iteration;
  const auto verdict = [](bool met) { return met ? "met" : "missed"; };
  switch (row.goal) {
    case Goal::times_peer:
      return fmt::format("{}x: {}", row.target, ratio > 0 ? verdict(ratio >= row.target) : "no peer");
    case Goal::microseconds:
      return fmt::format("{}: {}", duration_text(1e-6 * row.target), verdict(1e6 * seconds <= row.target));
    case Goal::times_real_time:
      return fmt::format("{}x: {}", row.target, verdict(1 / seconds >= row.target));
    default:
      return fmt::format("{}: {}; {} us: {}", row.target, verdict(seconds <= row.target), longest_slot_us,
                         verdict(ours.counters.at("p999_us") < longest_slot_us));
  }
}

}  // namespace

std::string speed_table(const Measurements& measurements) {
  const auto find = [&](const char* name) {
    const auto found = measurements.find(name);
    return found == measurements.end() ? nullptr : &found->second;
  };
  const Measured* limit = find(limit_benchmark);
  std::string text;
  for (const Row& row : rows) {
    const Measured* ours = find(row.benchmark);
    if (ours == nullptr) {
      continue;
    }
    const Measured* peer = find(row.peer_benchmark);
    const double seconds = ours->seconds / row.per_iteration;
    const double ratio = peer != nullptr ? peer->seconds / ours->seconds : 0;
    text += fmt::format("| {} | {}{} | {} | {} | {} | {} |\n", row.work, figure_text(row, seconds), remarks(*ours),
                        peer != nullptr ? fmt::format("{}: {}{}", row.peer,
                                                      duration_text(peer->seconds / row.per_iteration), remarks(*peer))
                                        : "",
                        peer != nullptr ? fmt::format("{:.1f}x", ratio) : "",
                        limit != nullptr && row.operations > 0
                            ? fmt::format("{:.0f}%", 1e-4 * row.operations * limit->seconds / seconds)
                            : "",
                        target_text(row, *ours, ratio));
  }
  if (text.empty()) {
    return text;
  }
  return "| Work | Ours | Peer or baseline | Ratio | Of the limit | Target |\n|---|---|---|---|---|---|\n" + text +
         (limit != nullptr
              ? fmt::format("\nThe limit is {:.0f} billion multiply-adds a second.\n", 1e-3 / limit->seconds)
              : "");
}

std::string table_filter() {
  std::string names = limit_benchmark;
  for (const Row& row : rows) {
    names += fmt::format("|{}{}{}", row.benchmark, *row.peer_benchmark != 0 ? "|" : "", row.peer_benchmark);
  }
  return "^(" + names + ")(/|$)";
}

}  // namespace utra
