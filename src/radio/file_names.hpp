#pragma once

#include <filesystem>
#include <optional>
#include <string>

// What the recorders of GNU Radio, UHD, HackRF, RTL-SDR and Gqrx say in a raw file's name.
namespace utra {

/// A SigMF datatype.
std::optional<std::string> format_in_name(const std::filesystem::path& path);

/// As in "cell_7.68Msps.cs16".
std::optional<double> rate_in_name(const std::filesystem::path& path);

}  // namespace utra
