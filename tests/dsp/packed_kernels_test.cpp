#include "dsp/packed_kernels.hpp"

#include "dsp/kernel_agreement.hpp"

namespace utra::test {
namespace {

using kernels::PackedChip;

struct PackedStep {
  PackedStep() {
    Random random(6);
    for (std::uint16_t& word : words) {
      word = static_cast<std::uint16_t>(random.next());
    }
    for (std::size_t n = 0; n < chips.size(); ++n) {
      chips[n] = kernels::pack(samples[n]);
    }
  }

  [[nodiscard]] kernels::CodeSigns code() const { return {words.data(), &words[16]}; }

  IqBuffer samples = random_samples(600, 5);
  std::array<PackedChip, 600> chips{};
  std::array<std::uint16_t, 32> words{};
};

TEST(PackedKernels, RoundingIsFarBelowTheChipsAtAnyLevel) {
  const IqBuffer samples = random_samples(2000, 1);
  for (const float scale : {1e-9F, 1.0F, 1e6F}) {
    double signal = 0;
    double error = 0;
    for (std::size_t n = 0; n < samples.size(); ++n) {
      signal += std::norm(scale * samples[n]);
      error += std::norm(kernels::unpack(kernels::pack(scale * samples[n])) - scale * samples[n]);
    }
    EXPECT_LT(db_from_power(error / signal), -54);
  }
  EXPECT_LT(std::abs(kernels::unpack(kernels::pack({0, -1})) - Complex(0, -1)), 1e-20);
}

TEST(PackedKernels, InterpolateAlikeOnEveryInstructionSet) {
  const PackedStep step;
  const kernels::QuarterTaps taps{{0.01F, -0.1F, 0.9F, 0.3F, -0.07F, 0.02F}, {0.02F, -0.1F, 0.6F, 0.6F, -0.1F, 0.02F}};
  constexpr std::size_t stride = 272;
  AlignedVector<PackedChip> expected(kernels::phases_per_chip * stride);
  const ConstIqSpan even = step.samples.subspan(0, 259);
  const ConstIqSpan odd = step.samples.subspan(300, 259);
  kernels::plain::interpolate_packed(expected.data(), stride, even, odd, taps);
  for_each_instruction_set([&] {
    AlignedVector<PackedChip> actual(expected.size());
    kernels::interpolate_packed(actual.data(), stride, even, odd, taps);
    for (std::size_t n = 0; n < actual.size(); ++n) {
      ASSERT_LT(std::abs(kernels::unpack(actual[n]) - kernels::unpack(expected[n])), 0.01) << n;
    }
  });
}

TEST(PackedKernels, DespreadAlikeOnEveryInstructionSet) {
  const PackedStep step;
  expect_agreement(chips_per_step, [&](IqSpan out) { kernels::scramble(out, out, step.code()); });
  expect_agreement(chips_per_step,
                   [&](IqSpan out) { out.set(0, kernels::descramble_packed(out, &step.chips[7], step.code(), 0.3F)); });
  const std::array<const PackedChip*, 5> arms{&step.chips[1], &step.chips[16], &step.chips[99], &step.chips[300],
                                              &step.chips[333]};
  for (const int symbols : {1, 2, 4, 8, 16}) {
    for (std::size_t count = 1; count <= arms.size(); ++count) {
      expect_agreement(count * (1 + symbols), [&](IqSpan out) {
        std::vector<Complex> sums(out.size);
        kernels::despread_packed(sums.data(), {arms.data(), count}, step.code(), symbols, {0.6F, -0.8F});
        for (std::size_t n = 0; n < sums.size(); ++n) {
          out.set(n, sums[n]);
        }
      });
    }
  }
}

}  // namespace
}  // namespace utra::test
