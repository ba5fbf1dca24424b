#pragma once

#include "modem/downlink/chip_equaliser.hpp"
#include "modem/hspa/hs_burst.hpp"

namespace utra {

/// Keeps the last subframe of a cell's equalised symbols on all codes of spreading factor 16, as the UE learns which of
/// them are its own only after they have begun.
class HsDemodulator {
 public:
  /// As late as leaves time for the first HARQ preamble (TS 25.214 6A.1.1).
  static constexpr int lag_steps = 20;

  explicit HsDemodulator(const CpichTracker& tracker);

  void restart();

  /// Call for each step of the tracker, before and after it ends.
  void note_step() { equaliser_.note_step(); }
  void advance(const DownlinkFrontEnd& front_end);

  /// The rake's step that ends the subframe which the functions below read.
  [[nodiscard]] std::int64_t step() const { return equaliser_.step(); }

  /// The pilots' SNR in 256 chips after the equaliser, as a mean.
  [[nodiscard]] AntennaGram mean_gram() const;

  [[nodiscard]] std::array<SoftBit, hs_scch_bits> read_control(int code, bool sttd) const;

  /// The UE is not told the power, so it is measured on the symbols. Two streams are parted by their LMMSE estimates.
  void read_data(std::span<std::vector<SoftBit>> streams, const HsBurst& burst);

 private:
  using Symbols = std::array<Complex, hs_symbols_per_step>;
  using Rail = std::array<std::array<float, hs_symbols_per_step>, hs_pdsch_spreading_factor>;

  struct Step {
    /// I and Q of each transmit antenna, by row of the Hadamard matrix.
    std::array<std::array<Rail, 2>, max_antennas> rails{};
    AntennaGram gram;

    [[nodiscard]] Complex symbol(int antenna, int row, int index) const {
      return {rails[antenna][0][row][index], rails[antenna][1][row][index]};
    }
  };

  [[nodiscard]] const Step& step_of_subframe(int index) const {
    return steps_[floor_mod(step() + 1 + index, steps_per_subframe)];
  }
  /// Matches a step's symbols to how the streams were sent. Returns their Gram matrix.
  AntennaGram match_streams(const HsBurst& burst, int step);

  ChipEqualiser equaliser_;
  std::vector<Step> steps_{steps_per_subframe};
  std::array<std::vector<Symbols>, 2> matched_;  ///< By stream, step and code.
};

}  // namespace utra
