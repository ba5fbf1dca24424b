#include "framing/hspa/edch_signatures.hpp"
#include "framing/hspa/hspa_timing.hpp"
#include "support/reference.hpp"

namespace utra::test {
namespace {

TEST(HspaTiming, KnownStartsOfTheEhich) {
  EXPECT_EQ((EdchTiming{0, 5}).first_indicator_step(0) * 256, 97280);
  for (int subframe = 0; subframe < 5; ++subframe) {
    EXPECT_EQ((EdchTiming{0, 1}).first_indicator_step(subframe) * 256, 35840 + 7680 * subframe);
  }
}

// TS 25.211 7.7, where the uplink lags by 1024 chips.
TEST(HspaTiming, TheAnswerStartsSevenAndAHalfSlotsAfterTheData) {
  for (const int offset : {0, 7, 149}) {
    EXPECT_EQ(((HsDpcchTiming{offset}).first_step(0) + offset) * 256 + 1024 - (5120 + 7680), 19200);
  }
}

class HspaFramingTables : public ReferenceTest {};

TEST_F(HspaFramingTables, SignaturesAndTheirHops) {
  const std::vector<CsvRow> words = standard_table("ehich-ergch-signatures");
  for (const CsvRow& hops : standard_table("ehich-ergch-hopping")) {
    for (int slot = 0; slot < 6; ++slot) {
      const CsvRow& word = words.at(std::stoi(hops.at("m_slot_mod3_" + std::to_string(slot % 3))));
      const auto level = [&](int bit) { return std::stof(word.at("c" + std::to_string(bit))); };
      for (int symbol = 0; symbol < 20; ++symbol) {
        EXPECT_EQ(edch_signature_symbol(std::stoi(hops.at("l")), slot, symbol),
                  std::complex(level(2 * symbol), level(2 * symbol + 1)));
      }
    }
  }
}

}  // namespace
}  // namespace utra::test
