#pragma once

#include "dsp/fft.hpp"
#include "modem/downlink/cpich_tracker.hpp"

namespace utra {

/// A linear minimum mean-square (LMMSE) equaliser for the chips of one cell. It makes the cell's codes orthogonal
/// again where a rake would add up the interference between the paths. The paths and their gains come from the rake.
/// It works in the frequency domain, two steps at a time, on all receive antennas at once.
class ChipEqualiser {
 public:
  /// How far back the front end must hold its output.
  static constexpr int history_chips = 4 * chips_per_slot;

  /// It stays `lag_steps` behind the rake, for a channel estimate from both sides.
  explicit ChipEqualiser(const CpichTracker& tracker, int lag_steps = ChannelEstimator::lookahead_steps);
  ~ChipEqualiser();

  void restart();

  /// Call for each step of the tracker, before and after it ends.
  void note_step();
  void advance(const DownlinkFrontEnd& front_end);

  /// The rake's step that advance() has just equalised.
  [[nodiscard]] std::int64_t step() const { return tracker_.rake().step() - 1 - lag_steps_; }

  /// That step as one transmit antenna sent it, descrambled. Its symbols despread to the scale of
  /// CodeChannel::combine().
  [[nodiscard]] ConstIqSpan chips(int antenna) const { return descrambled_[antenna].span(); }

  /// As ChannelSnapshot::gram(), for those chips. It is zero for a lost step.
  [[nodiscard]] AntennaGram gram() const;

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
    std::array<float, max_antennas> power_mw{};
  };

  /// One receive antenna.
  struct Branch {
    std::vector<Path> paths;
    float noise_mw = 0;
  };

  struct Spectra;

  void equalise_block(std::span<const MatchedFilter> filters, std::int64_t first_step);
  [[nodiscard]] float separate_paths(std::vector<Path>& paths, const ChannelSnapshot& channel) const;
  void estimate_levels(Branch& branch, const ChannelSnapshot& channel, float channel_energy, float power_mw);
  void transform(const MatchedFilter& filter, SampleTime first, float scale);
  void build_response(const Branch& branch, double origin_samples);
  [[nodiscard]] Matrix divide_spectra();
  void descramble(std::int64_t step);

  static constexpr int kept_steps = 64;
  static constexpr int kept_slots = 8;

  const CpichTracker& tracker_;
  int lag_steps_;
  ScramblingSequence scrambling_code_;
  std::array<StepNote, kept_steps> notes_{};
  std::vector<SchRemover::Estimate> sch_{kept_slots};
  std::array<Branch, max_antennas> branches_;

  /// Means, against the received power, whose ratio is the cell's power over its CPICH's.
  float mean_orthogonal_ = 0;
  float mean_pilot_ = 0;
  float load_ = 0;
  int blocks_ = 0;

  Fft sample_fft_;
  Fft chip_fft_;
  std::unique_ptr<Spectra> band_;
  AlignedVector<Complex> samples_;
  AlignedVector<Complex> sample_spectrum_;
  IqBuffer ones_;
  IqBuffer phasors_;
  std::array<AlignedVector<Complex>, max_antennas> spectra_;
  std::array<AlignedVector<Complex>, max_antennas> block_;
  Matrix unbias_;  ///< From the block to chips whose gain equals their SNR.
  Matrix gram_;
  std::array<IqBuffer, max_antennas> descrambled_{IqBuffer(chips_per_step), IqBuffer(chips_per_step)};
};

}  // namespace utra
