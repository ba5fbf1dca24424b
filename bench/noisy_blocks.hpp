#pragma once

#include <benchmark/benchmark.h>

#include <numeric>

#include "coding/convolutional.hpp"
#include "coding/turbo_code.hpp"
#include "dsp/noise_source.hpp"
#include "utra/core/units.hpp"

namespace utra {

/// Coded blocks in white noise, as true LLRs. Each decoder of a code gets the same, so that their errors compare.
class NoisyBlocks {
 public:
  static constexpr int turbo_bits = 5114;
  static constexpr int turbo_iterations = 8;
  static constexpr int viterbi_bits = 262;

  static NoisyBlocks turbo() {
    const TurboCode code(turbo_bits);
    return {turbo_bits, turbo_coded_bits(turbo_bits), 100, 0.65,
            [&](std::span<Bit> coded, std::span<const Bit> block) { code.encode(coded, block); }};
  }

  static NoisyBlocks rate_half() {
    return {
        viterbi_bits, rate_half_code.coded_bits(viterbi_bits), 1000, 2.0,
        [](std::span<Bit> coded, std::span<const Bit> block) { convolutional_encode(coded, block, rate_half_code); }};
  }

  /// Counts the errors of `decode(out, index)` over all blocks, and then times it on a few, which stay in the cache.
  template <typename Decode>
  void measure(benchmark::State& state, Decode decode) const {
    std::vector<Bit> out(blocks.front().size());
    double wrong = 0;
    for (std::size_t index = 0; index < blocks.size(); ++index) {
      decode(out, index);
      wrong += out == blocks[index] ? 0 : 1;
    }
    for (std::size_t index = 0; state.KeepRunning(); ++index) {
      decode(out, index % 4);
    }
    state.counters["bler"] = wrong / static_cast<double>(blocks.size());
  }

  std::vector<std::vector<Bit>> blocks;
  std::vector<std::vector<SoftBit>> llrs;

 private:
  template <typename Encode>
  NoisyBlocks(int bits, int coded_bits, int count, double eb_n0_db, Encode encode) {
    Random random(1);
    NoiseSource source(random.fork(0));
    const auto n0 = static_cast<float>(coded_bits / (bits * power_from_db(eb_n0_db)));
    std::vector<Bit> coded(coded_bits);
    for (int n = 0; n < count; ++n) {
      std::ranges::generate(blocks.emplace_back(bits), [&] { return random.next() >> 63U; });
      encode(coded, blocks.back());
      IqBuffer noise((coded_bits + 15) / 16 * 16);
      source.add_to(noise.span(), n0);
      std::transform(coded.begin(), coded.end(), noise.span().i, llrs.emplace_back(coded_bits).begin(),
                     [&](Bit bit, float added) { return 4 * (bit_level(bit) + added) / n0; });
    }
  }
};

}  // namespace utra
