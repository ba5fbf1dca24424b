#include "support/reference.hpp"

#include <cstdlib>
#include <fstream>

namespace utra::test {
namespace {

const char* reference_directory() {
  return std::getenv("UTRAPHY_REFERENCE_DIR");
}

std::vector<std::string> split_fields(const std::string& line) {
  std::vector<std::string> fields(1);
  for (const char c : line) {
    if (c == ',') {
      fields.emplace_back();
    } else if (c != '\r') {
      fields.back() += c;
    }
  }
  return fields;
}

}  // namespace

std::vector<CsvRow> read_csv(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  const auto names = split_fields(line);
  std::vector<CsvRow> rows;
  while (std::getline(file, line)) {
    const auto fields = split_fields(line);
    CsvRow& row = rows.emplace_back();
    for (std::size_t column = 0; column < names.size(); ++column) {
      row[names[column]] = fields.at(column);
    }
  }
  if (rows.empty()) {
    throw std::runtime_error("no rows in " + path.string());
  }
  return rows;
}

std::vector<Bit> bits_from(std::string_view text) {
  std::vector<Bit> bits;
  for (const char c : text) {
    bits.push_back(c == 'x' ? dtx_bit : static_cast<Bit>(c - '0'));
  }
  return bits;
}

void ReferenceTest::SetUp() {
  if (reference_directory() == nullptr) {
    GTEST_SKIP() << "set UTRAPHY_REFERENCE_DIR to the folder of reference vectors and signals";
  }
}

std::filesystem::path ReferenceTest::signal_path(const std::string& name) {
  return std::filesystem::path(reference_directory()) / "signals" / name;
}

std::vector<CsvRow> ReferenceTest::standard_table(const std::string& name) {
  return read_csv(std::filesystem::path(reference_directory()) / ".." / "standard" / "tables" / (name + ".csv"));
}

std::vector<CsvRow> ReferenceTest::vectors(const std::string& name) {
  return read_csv(std::filesystem::path(reference_directory()) / "vectors" / (name + ".csv"));
}

}  // namespace utra::test
