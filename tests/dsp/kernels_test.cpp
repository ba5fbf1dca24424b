#include <gtest/gtest.h>

#include <bit>
#include <numbers>
#include <numeric>

#include "dsp/filter_design.hpp"
#include "dsp/kernel_agreement.hpp"
#include "dsp/noise_source.hpp"
#include "dsp/oscillator.hpp"
#include "dsp/sample_history.hpp"
#include "utra/core/errors.hpp"

namespace utra {
namespace {

using test::expect_agreement;
using test::random_samples;

const IqBuffer a = random_samples(1500, 1);
const IqBuffer b = random_samples(1500, 2);
const IqBuffer c = random_samples(1500, 3);

std::span<const float> taps(std::size_t count) {
  return {c.span().q, count};
}

TEST(Kernels, FiltersAgreeOnEveryInstructionSet) {
  for (const std::size_t size : {2, 38, 256, 576, 702}) {
    for (const std::size_t count : {1, 7, 33, 49}) {
      expect_agreement(size, [&](IqSpan out) { kernels::fir({out.i, size}, a.span().i, taps(count)); });
      expect_agreement(size, [&](IqSpan out) {
        kernels::split_fir({out.i, size}, out.q, a.span().i, a.span().q, taps(count));
      });
      expect_agreement(size, [&](IqSpan out) { kernels::add_upsampled({out.i, size}, a.span().i, taps(count + 1)); });
      expect_agreement(size, [&](IqSpan out) {
        kernels::add_path(out, a.subspan(1, size + count), taps(count), {0.5F, -1}, {1e-3F, 2e-3F});
      });
    }
    expect_agreement(size, [&](IqSpan out) { kernels::deinterleave({out.i, size}, {out.q, size}, a.span().i); });
    expect_agreement(size, [&](IqSpan out) { kernels::rotate(out, out, 1.0, -0.37); });
    expect_agreement(size, [&](IqSpan out) { kernels::multiply(out, out, a.subspan(0, size)); });
    expect_agreement(size, [&](IqSpan out) { out.i[0] = kernels::energy(out); });
    expect_agreement(size, [&](IqSpan out) {
      out.set(0,
              kernels::descramble_finger(out, a.span(), b.span(), {0.1F, -0.2F, 0.9F, 0.4F, -0.3F, 0.05F}, c.span()));
    });
  }
}

TEST(Kernels, SpreadingAgreesOnEveryInstructionSet) {
  for (const std::size_t count : {1, 2, 16, 32, 64}) {
    std::vector<Complex> symbols(count);
    expect_agreement(256, [&](IqSpan out) {
      kernels::despread(symbols, a.subspan(0, 256), b.span().i);
      kernels::add_spread(out, symbols, c.span().i);
    });
  }
  const std::array<std::uint16_t, 3> words{0x8001, 0x1234, 0xFEDC};
  expect_agreement(48, [&](IqSpan out) { kernels::unpack_signs({out.i, out.size}, words.data()); });
  expect_agreement(256, [](IqSpan out) { kernels::hadamard({out.i, out.size}); });
  expect_agreement(4096, [](IqSpan out) { NoiseSource(Random(5)).add_to(out, 2); });
}

TEST(Kernels, HadamardGivesTheRowsOfItsMatrix) {
  std::vector<float> values(64);
  values[37] = 1;
  kernels::hadamard(values);
  for (unsigned n = 0; n < values.size(); ++n) {
    EXPECT_EQ(values[n], std::popcount(n & 37U) % 2 == 0 ? 1 : -1);
  }
}

TEST(Kernels, RefuseAnUnknownInstructionSet) {
  EXPECT_THROW(use_instruction_set("mmx"), InputError);
}

TEST(Noise, IsWhiteCircularAndGaussian) {
  IqBuffer noise(1 << 18);
  NoiseSource(Random(1)).add_to(noise.span(), 4);
  const auto size = static_cast<double>(noise.size());
  std::complex<double> square;
  std::array<std::complex<double>, 18> correlation{};
  double above_four_times_mean = 0;
  for (std::size_t n = 0; n < noise.size(); ++n) {
    square += noise[n] * noise[n];
    above_four_times_mean += std::norm(noise[n]) > 16 ? 1 : 0;
    for (std::size_t lag = 0; lag < correlation.size() && lag <= n; ++lag) {
      correlation[lag] += noise[n] * std::conj(noise[n - lag]);
    }
  }
  EXPECT_NEAR(correlation[0].real() / size, 4, 0.03);
  EXPECT_LT(std::abs(square) / size, 0.04);
  EXPECT_NEAR(above_four_times_mean / size, std::exp(-4), 0.001);
  for (std::size_t lag = 1; lag < correlation.size(); ++lag) {
    EXPECT_LT(std::abs(correlation[lag]) / size, 0.03) << lag;
  }
}

TEST(Oscillator, KeepsItsPhaseAcrossBlocksAndSkips) {
  Oscillator oscillator(1000, 10);
  IqBuffer ones(100);
  std::fill_n(ones.span().i, ones.size(), 1.0F);
  IqBuffer out(100);
  oscillator.mix(out.span(), ones.span());
  oscillator.skip(25);
  oscillator.mix(out.span(), ones.span());
  EXPECT_LT(std::abs(out[0] - Complex(0, 1)), 1e-5);
  EXPECT_LT(std::abs(out[25] - Complex(-1, 0)), 1e-5);
}

TEST(SampleHistory, KeepsItsDepthThroughManyAppends) {
  SampleHistory history(32, 10, -5);
  EXPECT_EQ(history.view(-30, 1)[0], Complex());
  for (int block = 0; block < 50; ++block) {
    const SampleTime start = history.end();
    const IqSpan room = history.append(10);
    std::iota(room.i, room.i + room.size, static_cast<float>(start));
    const SampleTime oldest = std::max<SampleTime>(history.end() - 32, -5);
    ASSERT_EQ(history.view(oldest, 1).i[0], static_cast<float>(oldest));
  }
  EXPECT_FALSE(history.holds(history.end() - 33, 1));
  EXPECT_FALSE(history.holds(history.end() - 1, 2));
}

TEST(SampleHistory, GivesEveryShortViewWholeAcrossItsLaps) {
  SampleHistory history(200, 30, 0, 48);
  for (int block = 0; block < 60; ++block) {
    const SampleTime start = history.end();
    const IqSpan room = history.append(block % 3 == 0 ? 30 : 17);
    std::iota(room.i, room.i + room.size, static_cast<float>(start + 1));
    for (SampleTime from = history.end() - 200; from + 48 <= history.end(); ++from) {
      const ConstIqSpan view = history.view(from, 48);
      for (int n = 0; n < 48; ++n) {
        ASSERT_EQ(view.i[n], static_cast<float>(std::max<SampleTime>(from + n + 1, 0))) << block << " " << from;
      }
    }
  }
}

TEST(FilterDesign, RootRaisedCosineHasItsSpectrum) {
  const std::vector<float> pulse = root_raised_cosine(2, 12, 0.22);
  const auto gain = [&](double cycles_per_symbol) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < pulse.size(); ++n) {
      sum += std::polar(1.0, std::numbers::pi * cycles_per_symbol * static_cast<double>(n)) * double{pulse[n]};
    }
    return std::norm(sum) / 2;
  };
  EXPECT_NEAR(gain(0), 1, 0.01);
  EXPECT_NEAR(gain(0.35), 1, 0.02);
  EXPECT_NEAR(gain(0.5), 0.5, 0.01);
  EXPECT_NEAR(gain(0.555), (1 - std::sqrt(0.5)) / 2, 0.01);
  EXPECT_LT(gain(0.7), 1e-4);
}

TEST(FilterDesign, InterpolatorDelaysATone) {
  const std::vector<float> weights = interpolator_taps(8, 0.3, 0.62);
  for (const double rad_per_sample : {0.0, 0.7, 1.6}) {
    std::complex<double> sum;
    for (int n = 0; n < 8; ++n) {
      sum += std::polar(1.0, rad_per_sample * n) * double{weights[n]};
    }
    EXPECT_LT(std::abs(sum - std::polar(1.0, rad_per_sample * 3.3)), 0.005);
  }
}

}  // namespace
}  // namespace utra
