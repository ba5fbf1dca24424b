#pragma once

#include "dsp/fft.hpp"
#include "modem/downlink/cpich_tracker.hpp"

namespace utra {

/// A linear minimum mean-square (LMMSE) equaliser for the chips of one cell. It makes the cell's codes orthogonal
/// again where a rake would add up the interference between the paths. The paths and their gains come from the rake.
/// It works in the frequency domain, two steps at a time, as far behind the rake as its settled step.
class ChipEqualiser {
 public:
  /// How far back the front end must hold its output.
  static constexpr int history_chips = 4 * chips_per_slot;

  explicit ChipEqualiser(const CpichTracker& tracker);

  void restart();

  /// Call for each step of the tracker, before and after it ends.
  void note_step();
  void advance(const DownlinkFrontEnd& front_end);

  /// The settled step as one transmit antenna sent it, descrambled. Its symbols despread to the scale of
  /// CodeChannel::combine().
  [[nodiscard]] ConstIqSpan chips(int antenna) const { return descrambled_[antenna].span(); }

 private:
  using Pair = std::array<Complex, max_antennas>;

  struct Path {
    double delay_samples;
    Pair gain;
  };

  /// A Hermitian matrix over the transmit antennas.
  using Matrix = AntennaGram;

  /// What the rake knew of a step when it passed.
  struct StepNote {
    Complex correction;  ///< Zero for a lost step.
    double position_samples = 0;
    float power_mw = 0;
  };

  void equalise_block(const MatchedFilter& filter, std::int64_t first_step);
  [[nodiscard]] float separate_paths(const ChannelSnapshot& channel);
  void estimate_levels(const ChannelSnapshot& channel, float channel_energy, float power_mw);
  void transform(const MatchedFilter& filter, SampleTime first);
  void build_response(double origin_samples);
  [[nodiscard]] Matrix divide_spectra();
  void descramble(std::int64_t step);

  static constexpr int kept_steps = 64;
  static constexpr int kept_slots = 8;

  const CpichTracker& tracker_;
  ScramblingSequence scrambling_code_;
  std::array<StepNote, kept_steps> notes_{};
  std::vector<SchRemover::Estimate> sch_{kept_slots};
  std::vector<Path> paths_;

  /// Means, against the received power, whose ratio is the cell's power over its CPICH's.
  float mean_orthogonal_ = 0;
  float mean_pilot_ = 0;
  float load_ = 0;
  float noise_mw_ = 0;
  int blocks_ = 0;

  Fft sample_fft_;
  Fft chip_fft_;
  std::vector<float> pulse_spectrum_;
  AlignedVector<Complex> samples_;
  AlignedVector<Complex> sample_spectrum_;
  IqBuffer ones_;
  IqBuffer phasors_;
  std::array<IqBuffer, max_antennas> responses_;
  std::array<AlignedVector<Complex>, max_antennas> spectra_;
  std::array<AlignedVector<Complex>, max_antennas> block_;
  Matrix unbias_;  ///< From the block to chips whose gain equals their SNR.
  Matrix gram_;
  std::array<IqBuffer, max_antennas> descrambled_{IqBuffer(chips_per_step), IqBuffer(chips_per_step)};
};

}  // namespace utra
