#pragma once

#include "coding/hspa/hs_dpcch.hpp"
#include "procedures/hspa/cqi_tables.hpp"
#include "utra/framing/dpch.hpp"

// TS 25.214 6A.2 and 6A.4: from the channel to a CQI and a PCI, and back to what the Node B may send.
namespace utra {

inline constexpr int pci_values = 4;

/// The primary precoding vector of a PCI, and the secondary one beside it (clause 9).
AntennaWeights precoding_weights(int pci, int block = 0);

/// The SINR of a symbol at which our decoder loses 10 % of such blocks or a little less, in white noise. It is what the
/// modulation's bits need to carry the block, and a margin for the code.
double required_symbol_sinr_db(int block_bits, int channel_bits, Modulation modulation);
/// The same on so many HS-PDSCHs.
double required_sinr_db(int block_bits, int codes, Modulation modulation);

/// The SINR of each stream after an LMMSE receiver, where `gram` is the SNR of a symbol at the power of each stream.
std::array<double, 2> stream_sinrs(const AntennaGram& gram, int pci);

/// The CQIs of one UE on the scale of the "whole SINR": what a symbol would have with all of P_HSPDSCH on its code.
class CqiScale {
 public:
  explicit CqiScale(const HsCapability& capability);

  [[nodiscard]] const CqiTable& table(bool dual = false) const { return dual ? dual_ : single_; }

  /// The least whole SINR for which the UE reports it.
  [[nodiscard]] double whole_sinr_db(int cqi, bool dual = false) const { return thresholds_db_[dual ? 1 : 0][cqi]; }
  [[nodiscard]] int cqi_of(double whole_sinr, bool dual = false) const;

  /// With MIMO: the report for the largest sum of blocks. `gram` is the whole SNR from each antenna.
  [[nodiscard]] CqiReport best_report(const AntennaGram& gram, CqiType type) const;

 private:
  CqiTable single_;
  CqiTable dual_;
  std::array<std::vector<double>, 2> thresholds_db_;
};

}  // namespace utra
