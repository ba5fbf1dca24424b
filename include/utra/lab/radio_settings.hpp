#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace utra {

inline constexpr int max_nodeb_threads = 16;

/// The `[radio]` table of a scenario. docs/radios.md describes the keys. What is unset, the driver or the device's
/// profile decides.
struct RadioSettings {
  std::optional<int> lead_slots;
  std::optional<int> peer_lead_slots;

  std::optional<int> band;
  double downlink_frequency_hz = 2140e6;
  double uplink_frequency_hz = 1950e6;
  bool frequency_given = false;  ///< Hardware transmits only if this is true.

  std::optional<std::string> profile;  ///< A built-in one's name, or a file.
  std::optional<std::string> subdevices;
  std::optional<std::string> clock_source;
  std::optional<std::string> time_source;
  std::optional<std::string> receive_port;
  std::optional<std::string> transmit_port;
  std::optional<double> lo_offset_hz;
  bool remove_dc = true;
  double tx_rx_delay_samples = 0;
  std::optional<double> receive_gain_db;
  std::optional<double> receive_offset_db;
  std::optional<double> transmit_gain_db;
  std::optional<double> transmit_offset_db;
  double backoff_db = 12;
  double digital_range_db = 30;

  int nodeb_threads = 1;  ///< Each Node B shares its users among so many.
};

/// As load_scenario(), for uses that need only the radio and one frequency, which may be outside the bands.
RadioSettings load_radio_settings(const std::optional<std::filesystem::path>& file = {},
                                  const std::vector<std::string>& overrides = {});

}  // namespace utra
