#pragma once

#include "lab/conformance/known_channel.hpp"
#include "lab/conformance/requirements.hpp"
#include "procedures/closed_loop.hpp"
#include "station/slot_memory.hpp"
#include "utra/lab/scenario.hpp"

namespace utra {

/// The ideal receiver's SNR for a chip of all that a UE sends, step by step.
class IdealUplink {
 public:
  IdealUplink(const Requirement& row, const Scenario& scenario, double ec_n0_db, Random random);

  double next_snr();

 private:
  std::vector<KnownChannel> antennas_;
};

/// The same for a chip of all that a cell sends. The UE's feedback follows the true channel, with the standard's
/// delays, and the UE knows what the cells made of it.
class IdealDownlink {
 public:
  IdealDownlink(const Requirement& row, const Scenario& scenario, Random random);

  double next_snr();

 private:
  void steer_antennas(std::int64_t slot_count, const AntennaGram& gram);
  void select_site(std::int64_t slot_count);

  const Scenario& scenario_;
  const LinkConfig& link_;
  Random random_;
  std::vector<KnownChannel> cells_;
  std::int64_t step_ = 0;
  FeedbackGenerator feedback_;
  SlotMemory<Bit> received_feedback_;
  WeightSetter weights_;
  std::size_t named_cell_ = 0;
  SlotMemory<std::size_t> coming_primaries_;
  std::size_t primary_cell_ = 0;
};

}  // namespace utra
