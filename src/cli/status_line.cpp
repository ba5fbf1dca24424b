#include "cli/status_line.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace utra::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

std::string describe(std::string_view name, const DirectionSummary& direction) {
  const std::optional<double> bler = direction.totals().bler();
  if (!direction.sir_db || !bler) {
    return "";
  }
  return fmt::format(" | {} SIR {:.1f} dB, BLER {:.1f} %", name, *direction.sir_db, 100 * *bler);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

StatusLine::StatusLine() : on_terminal_(isatty(STDERR_FILENO) == 1) {}

void StatusLine::update(double air_time_s, const std::vector<LinkSummary>& links) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_update_ || links.empty()) {
    return;
  }
  next_update_ = now + std::chrono::milliseconds(100);
  const auto in_sync = std::count_if(links.begin(), links.end(),
                                     [](const LinkSummary& link) { return link.state == LinkState::in_sync; });
  const LinkSummary& first = links.front();
  std::string line = fmt::format("{:.1f} s ", air_time_s);
  line += links.size() == 1 ? std::string(to_string(first.state)) : fmt::format("{}/{} in-sync", in_sync, links.size());
  line += describe("UL", first.uplink) + describe("DL", first.downlink);
  std::fputs(fmt::format("{}{}", erase_line, line.substr(0, terminal_columns() - 1)).c_str(), stderr);
  shown_ = true;
}

void StatusLine::clear() {
  if (shown_) {
    std::fwrite(erase_line.data(), 1, erase_line.size(), stderr);
    shown_ = false;
  }
}

}  // namespace utra::cli
