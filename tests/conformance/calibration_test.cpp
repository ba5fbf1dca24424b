// Whether the bench's levels are what it says, and its statistics what they claim.
#include <gtest/gtest.h>

#include <deque>
#include <numbers>

#include "conformance/rows.hpp"
#include "dsp/kernels.hpp"
#include "lab/conformance/conditions.hpp"
#include "lab/conformance/level_search.hpp"
#include "lab/conformance/modulation_quality.hpp"
#include "lab/tapped_loopback.hpp"
#include "modem/matched_filter.hpp"
#include "modem/pulse_shaper.hpp"
#include "modem/symbols.hpp"
#include "propagation/air.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra::test {
namespace {

/// A sender, and a receiver on each of two airs that differ only in their noise.
class TwinAirs {
 public:
  TwinAirs(const ChannelConfig& channel, double noise_dbm) {
    for (const double dbm : {noise_dbm, -300.0}) {
      Air& air = airs_.emplace_back(Random(5));
      air.add_port({.transmit_hz = 2e9, .max_lead_samples = 4 * samples_per_step});
      air.add_port({.noise_dbm = dbm, .receive_start = -16});
      air.connect(0, 1, channel);
    }
  }

  void send(ConstIqSpan chips) {
    shaper_.add(chips, static_cast<double>(shaper_.time() + PulseShaper::delay_samples));
    shaper_.take(samples_.span());
    for (Air& air : airs_) {
      air.transmit(0, std::array{std::as_const(samples_).span()});
    }
    for (std::size_t n = 0; n < airs_.size(); ++n) {
      airs_[n].receive(1, std::array{samples_.span()});
      filters[n].push(samples_.span());
    }
  }

  std::array<MatchedFilter, 2> filters{MatchedFilter(-16), MatchedFilter(-16)};  ///< The noisy one first.

 private:
  std::deque<Air> airs_;
  PulseShaper shaper_;
  IqBuffer samples_{samples_per_step};
};

/// Of QPSK chips of 1 mW, decided with the channel that the noiseless twin shows.
double uncoded_ber(const ChannelConfig& channel, double eb_n0_db, int steps) {
  TwinAirs airs(channel, -channel.path_loss_db - db_from_power(2) - eb_n0_db);
  Random random(1);
  std::array sent{IqBuffer(chips_per_step), IqBuffer(chips_per_step)};
  double errors = 0;
  for (int step = 0; step <= steps; ++step) {
    for (int n = 0; n < chips_per_step; ++n) {
      const std::uint64_t bits = random.next();
      sent[step % 2].set(n, {bit_level(bits & 1U), bit_level(bits >> 1U & 1U)});
    }
    airs.send(sent[step % 2].span());
    if (step == 0) {
      continue;
    }
    const SampleTime first = SampleTime{step - 1} * samples_per_step + PulseShaper::delay_samples;
    const ConstIqSpan noisy = airs.filters[0].chips(first, chips_per_step);
    const ConstIqSpan clean = airs.filters[1].chips(first, chips_per_step);
    for (int n = 0; n < chips_per_step; ++n) {
      const Complex chip = sent[(step - 1) % 2][n];
      const Complex decided = noisy[n] * std::conj(clean[n]) * chip;
      errors += (decided.real() * chip.real() < 0 ? 1 : 0) + (decided.imag() * chip.imag() < 0 ? 1 : 0);
    }
  }
  return errors / (2.0 * chips_per_step * steps);
}

TEST(CalibrationSlow, UncodedBerIsWithinATenthOfADbOfTheory) {
  const auto in_noise = [](double db) { return 0.5 * std::erfc(std::sqrt(power_from_db(db))); };
  for (const double eb_n0_db : {0.0, 4.0, 7.0}) {
    const double ber = uncoded_ber({.model = "static", .path_loss_db = 100}, eb_n0_db, 20000);
    EXPECT_LT(ber, in_noise(eb_n0_db - 0.1));
    EXPECT_GT(ber, in_noise(eb_n0_db + 0.1));
  }
  const auto in_fading = [](double db) { return 0.5 * (1 - std::sqrt(1 / (1 + power_from_db(-db)))); };
  for (const double eb_n0_db : {3.0, 12.0}) {
    const double ber = uncoded_ber({.model = "rayleigh", .speed_kmh = 400, .path_loss_db = 100}, eb_n0_db, 200000);
    EXPECT_LT(ber, in_fading(eb_n0_db - 0.1));
    EXPECT_GT(ber, in_fading(eb_n0_db + 0.1));
  }
}

/// What a row's first antenna receives over a frame, once its link is up. The noise is that of the row, or none.
IqBuffer received_frame(const Keys& keys, bool uplink) {
  constexpr int first_step = 40 * steps_per_frame;
  IqBuffer frame(samples_per_frame + 4 * samples_per_step);
  int step = -first_step;
  const auto keep = [&](std::span<const ConstIqSpan> antennas) {
    if (step >= 0 && step * samples_per_step < static_cast<int>(frame.size())) {
      copy_samples(frame.subspan(step * samples_per_step, samples_per_step), antennas.front());
    }
    ++step;
  };
  LoopbackTaps taps;
  (uplink ? taps.uplink_received : taps.downlink_received) = keep;
  run_tapped_loopback(load_scenario({}, keys + Keys{"seconds=0.42"}), {}, taps);
  return frame;
}

double mean_power_mw(const IqBuffer& samples) {
  return kernels::energy(samples.span()) / static_cast<double>(samples.size());
}

/// The same seed gives the same noise, so a difference of two runs is the signal or the noise alone.
IqBuffer difference(IqBuffer a, const IqBuffer& b) {
  kernels::add_path(a.span(), b.span(), std::array{1.0F}, -1, {});
  return a;
}

TEST(CalibrationSlow, TheStatedEbN0IsInTheReceivedSamples) {
  for (const auto& [id, processing_gain_db] :
       {std::pair("ul-static-12.2-2rx-e2", 24.98), {"ul-static-384-1rx-e2", 10.00}}) {
    const Keys keys = conditions_at(row_named(id), 6);
    const IqBuffer signal = received_frame(keys + Keys{"cell.noise_dbm=-200"}, true);
    // White noise fills twice the chip rate.
    const double n0_mw = mean_power_mw(difference(received_frame(keys, true), signal)) / 2;
    EXPECT_NEAR(db_from_power(mean_power_mw(signal) / n0_mw) + processing_gain_db, 6, 0.06) << id;
  }
}

TEST(CalibrationSlow, TheStatedEcIorAndGeometryAreInTheReceivedSamples) {
  const Keys keys = conditions_at(row_named("dl-static-12.2-e2"), -17);
  const IqBuffer signal = received_frame(keys + Keys{"ue.channel.noise_dbm=-200"}, false);
  const double ior_mw = mean_power_mw(signal);
  EXPECT_NEAR(db_from_power(ior_mw / (mean_power_mw(difference(received_frame(keys, false), signal)) / 2)), -1, 0.06);

  // The UE's samples start 16 early. The SCH, in each slot's first two symbols, is left out.
  MatchedFilter filter(-16);
  const IqBuffer scrambling = downlink_scrambling_code(0);
  const std::vector<float> code = ovsf_chips({128, 96});
  double sum_mw = 0;
  for (int step = 0; step < steps_per_frame + 1; ++step) {
    filter.push(signal.subspan(step * samples_per_step, samples_per_step));
    for (int first = (step - 1) * chips_per_step; step > 0 && step % 10 != 1 && first < step * chips_per_step;
         first += 128) {
      const ConstIqSpan chips = filter.chips(2 * first, 128);
      Complex symbol;
      for (int n = 0; n < 128; ++n) {
        symbol += chips[n] * code[n] * std::conj(scrambling[first + n]) / 128.0F;
      }
      sum_mw += std::norm(symbol) / 2;
    }
  }
  EXPECT_NEAR(db_from_power(sum_mw / 270 / ior_mw), -17, 0.1);
}

TEST(LevelSearch, ItsIntervalsHoldTheTrueLevel) {
  // Errors come three at a time, which the search is not told, on a curve that meets 1 % at 4.2 dB.
  Random random(11);
  const Trial trial = [&](double level_db, int) {
    ErrorPoint point{level_db, 300};
    for (int burst = 0; burst < 100; ++burst) {
      point.errors += random.uniform() < 1 / (1 + 99 * std::exp(1.2 * (level_db - 4.2))) ? 3 : 0;
    }
    return point;
  };
  int held = 0;
  for (int search = 0; search < 20; ++search) {
    const MeasuredLevel level = search_level({.level_db = 6, .slope_per_db = 2}, 0.4, 100, trial).level();
    EXPECT_LE(level.high_db - level.low_db, 0.8);
    held += level.low_db <= 4.2 && 4.2 <= level.high_db ? 1 : 0;
  }
  EXPECT_GE(held, 16);
}

TEST(LevelSearch, BoundsAndMeansMatchTheTables) {
  EXPECT_NEAR(ratio_bounds(0, 1000, 1).high, 2.996e-3, 1e-6);
  EXPECT_NEAR(ratio_bounds(10, 1000, 2).high, 10.513 / 500, 1e-5);
  EXPECT_NEAR(ratio_bounds(10, 1000, 2).low, 1.970 / 500, 1e-5);
  const MeasuredLevel mean = mean_with_interval(std::array{1.0, 2.0, 3.0});
  EXPECT_NEAR(mean.high_db, 2 + 4.303 / std::numbers::sqrt3, 1e-3);
}

TEST(ModulationQuality, ReadsBackAnAddedCodeAndAnAddedTone) {
  const IqBuffer scrambling = downlink_scrambling_code(0);
  const std::vector<float> stray = ovsf_chips({256, 77});
  PulseShaper shaper;
  IqBuffer samples(40 * samples_per_step);
  IqBuffer chips(chips_per_step);
  for (int step = 0; step < 40; ++step) {
    for (int n = 0; n < chips_per_step; ++n) {
      chips.set(n,
                Complex(0.6F, 0.8F) * Complex(1, 1) * (1 + 0.05F * stray[n]) * scrambling[step * chips_per_step + n]);
    }
    shaper.add(chips.span(), static_cast<double>(shaper.time() + PulseShaper::delay_samples) + 0.3);
    shaper.take(samples.subspan(step * samples_per_step, samples_per_step));
  }
  const ModulationError error =
      measure_slot(samples.span(), samples_per_slot + PulseShaper::delay_samples,
                   {scrambling.subspan(chips_per_slot, chips_per_slot), {{cpich_code, {1, 1}}}}, 256);
  EXPECT_NEAR(error.evm_db, -26.02, 0.1);
  EXPECT_NEAR(error.peak_code_error_db, -26.02, 0.1);

  // A tone 30 dB down, in the flat part of the neighbour's filter. The channel's own passes 1 - 0.22 / 4 of it.
  const double tone_amplitude = std::sqrt(mean_power_mw(samples) * 1e-3);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    samples.set(n, samples[n] + Complex(std::polar(tone_amplitude, 2 * std::numbers::pi * 3.55e6 / 7.68e6 * n)));
  }
  EXPECT_NEAR(adjacent_leakage_ratio_db(samples.span(), 5e6), 29.75, 0.2);
}

}  // namespace
}  // namespace utra::test
