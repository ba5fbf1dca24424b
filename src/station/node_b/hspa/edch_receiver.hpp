#pragma once

#include "coding/hspa/edch_control.hpp"
#include "modem/uplink/chip_combiner.hpp"
#include "station/hspa/edch_setup.hpp"

namespace utra {

/// Reads a UE's E-DPCCH and E-DPDCHs, and keeps the soft buffers of its HARQ processes.
class EdchReceiver {
 public:
  struct Result {
    std::int64_t tti = 0;
    EdchControl control;
    int bits = 0;
    std::span<const Bit> block;  ///< Empty unless the CRC holds. Valid until the next result.
  };

  explicit EdchReceiver(const EdchSetup& setup);

  void restart();

  /// Takes each step in turn. The last of a TTI in which the UE has sent gives a result.
  std::optional<Result> add_step(std::int64_t step, const CombinedStep& in);

 private:
  struct Process {
    SoftBuffer buffer;
    std::optional<std::int64_t> tti;  ///< Of the latest transmission, while the block is not decoded.
    EdchControl control;
    int first_slots = 0;
  };

  std::optional<Result> end_tti(std::int64_t tti);
  void demodulate(const EdchSetup::Transmission& transmission);

  const EdchSetup& setup_;
  BranchCode control_code_ = e_dpcch_code();
  std::array<SoftBit, e_dpcch_bits> control_{};
  float control_snr_ = 0;
  IqBuffer chips_;  ///< Of the TTI's slots outside a gap.
  std::vector<SoftBit> soft_;
  EdchMapper mapper_;
  HarqDecoder decoder_;
  std::vector<Process> processes_;
};

}  // namespace utra
