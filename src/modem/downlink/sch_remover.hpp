#pragma once

#include "modem/rake/rake.hpp"

namespace utra {

/// Takes a cell's SCH out of its rake's chips. The SCH is not orthogonal to the other channels, so on a clean link
/// it is what limits them. Its level, sign and antenna are learnt from the signal.
class SchRemover {
 public:
  struct Estimate {
    IqBuffer chips{chips_per_step};  ///< What descrambling makes of the SCH for a channel of 1.
    int antenna = 0;
  };

  explicit SchRemover(int primary_code);

  void restart() { fits_ = {}; }

  /// Call between Rake::descramble() and despreading, for the first step of each slot.
  void remove(Rake& rake);

  /// What remove() last took out.
  [[nodiscard]] const Estimate& estimate() const { return estimate_; }

 private:
  /// A least-squares fit of the primary and secondary amplitudes, over that of one antenna's CPICH.
  struct Fit {
    std::array<float, 2> correlations{};
    float weight = 0;

    [[nodiscard]] float explained() const;
  };
  using Codes = std::array<const float*, 2>;

  void measure(const Rake& rake, const ChannelSnapshot& channel, const Codes& codes, std::span<Fit> fits);

  int group_;
  /// For even and odd slots, which TSTD sends from different antennas, and for each antenna.
  std::array<std::array<Fit, max_antennas>, 2> fits_{};
  IqBuffer chips_{chips_per_step};
  Estimate estimate_;
};

}  // namespace utra
