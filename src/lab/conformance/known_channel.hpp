#pragma once

#include <vector>

#include "propagation/channel_models.hpp"
#include "propagation/fading.hpp"
#include "utra/core/samples.hpp"
#include "utra/framing/dpch.hpp"

namespace utra {

/// The true paths from one station to one antenna, a step at a time, for the ideal receiver.
/// Powers are over the noise. The station's antennas share its power equally, and fade apart.
class KnownChannel {
 public:
  KnownChannel(const ChannelModel& model, double carrier_hz, int transmit_antennas, double mean_power, Random random);

  void next_step();

  /// Of all that the station sends.
  [[nodiscard]] double power() const;

  /// For a rake, per chip of all that the station sends. Each finger is disturbed by `total_power` but its own path.
  [[nodiscard]] AntennaGram rake_gram(double total_power) const;

  /// The same for an LMMSE chip equaliser of endless length, on the first transmit antenna and in noise alone.
  [[nodiscard]] double equaliser_snr() const;

 private:
  struct Path {
    float amplitude;
    std::vector<RayleighFading> fading;
    std::array<Complex, max_antennas> gains;
    std::vector<Complex> spectrum;  ///< Of its delay and of one root-raised-cosine filter, over twice the chip rate.
  };

  [[nodiscard]] double power_of(const Path& path) const;

  int antennas_;
  std::vector<Path> paths_;
};

}  // namespace utra
