#pragma once

#include "station/hspa/hs_setup.hpp"

namespace utra {

/// Turns a UE's CQIs into the blocks that it can take, and learns from its answers how far to trust them.
class HsFormatChooser {
 public:
  struct Format {
    Modulation modulation = Modulation::qpsk;
    int codes = 0;
    int size_index = 0;
    int bits = 0;  ///< 0 if nothing would get through.
  };

  struct Demand {
    int least_codes = 1;
    int most_codes = 1;
    int bits = 0;
    double power_db = 0;  ///< Of all its codes, over what the UE assumes.
    /// Of two streams. None is one stream alone.
    std::optional<int> stream;
  };

  explicit HsFormatChooser(const HsSetup& setup) : setup_(setup) {}

  void restart();
  void cqi_received(const CqiReport& report);
  void first_answer_received(bool acknowledged, bool dual);

  /// The bits of a subframe by the latest CQI; 0 while there is none, or it is out of range.
  [[nodiscard]] int reported_bits() const;
  [[nodiscard]] bool offers_two_streams() const { return dual_.has_value(); }
  [[nodiscard]] int pci(bool dual) const { return (dual || !single_ ? dual_ : single_).value_or(CqiReport()).pci; }

  /// The least that holds the demand, or else the most that would get through.
  [[nodiscard]] Format choose(const Demand& demand) const;
  [[nodiscard]] bool would_pass(int bits, int codes, double power_db) const;

  /// A fixed format, or the one of the CQI table, with that one's reference power adjustment.
  [[nodiscard]] std::optional<std::pair<Format, double>> set_format() const;

 private:
  [[nodiscard]] double whole_sinr_db(std::optional<int> stream) const;
  [[nodiscard]] Format named(Modulation modulation, int codes, int bits) const;

  const HsSetup& setup_;
  std::optional<CqiReport> single_;
  std::optional<CqiReport> dual_;
  std::array<double, 2> corrections_db_{};  ///< For one stream, and for two.
};

}  // namespace utra
