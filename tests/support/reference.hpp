#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "utra/core/bits.hpp"

namespace utra::test {

using CsvRow = std::map<std::string, std::string>;

/// The rows of a CSV file with a header line and no quoting. Throws if it has none.
std::vector<CsvRow> read_csv(const std::filesystem::path& path);

/// "01x" as 0, 1, DTX.
std::vector<Bit> bits_from(std::string_view text);

/// For tests against other programs' data; skips when UTRAPHY_REFERENCE_DIR is unset.
class ReferenceTest : public ::testing::Test {
 protected:
  void SetUp() override;
  static std::filesystem::path signal_path(const std::string& name);
  static std::vector<CsvRow> vectors(const std::string& name);
  /// One of the standard's tables, from the folder beside the reference data.
  static std::vector<CsvRow> standard_table(const std::string& name);
};

}  // namespace utra::test
