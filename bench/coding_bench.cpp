#include <benchmark/benchmark.h>

#include <algorithm>
#include <vector>

#include "coding/turbo_decoder.hpp"
#include "coding/viterbi.hpp"
#include "noisy_blocks.hpp"
#include "utra/coding/tfci.hpp"
#include "utra/coding/transport_decoder.hpp"
#include "utra/coding/transport_encoder.hpp"
#include "utra/core/random.hpp"

namespace utra {
namespace {

constexpr int full_12k2_tfci = 3;

std::vector<SoftBit> noise(int count) {
  Random random(1);
  std::vector<SoftBit> soft(count);
  std::generate(soft.begin(), soft.end(), [&] { return random.uniform() - 0.5; });
  return soft;
}

struct BusyMac : BlockSource, BlockSink {
  int choose_format(int /*channel*/, std::int64_t /*frame*/) override { return 1; }
  void fill_block(std::span<Bit> block, const BlockId& /*id*/) override { std::fill(block.begin(), block.end(), 1); }
  void deliver_block(std::span<const Bit> /*block*/, const BlockId& /*id*/, bool /*crc_ok*/) override {}
};

MultiplexPlan uplink_12k2() {
  return MultiplexPlan::uplink(reference_channel_12k2(), {});
}

MultiplexPlan downlink_12k2() {
  return MultiplexPlan::downlink(reference_channel_12k2(), 420, 1, Positions::fixed);
}

MultiplexPlan uplink_384k() {
  return MultiplexPlan::uplink(reference_channel(384, ReferenceSet::ue), {.puncturing_limit = 0.8});
}

MultiplexPlan downlink_384k() {
  return MultiplexPlan::downlink(reference_channel(384, ReferenceSet::ue), 9120, 1, Positions::fixed);
}

/// The arguments are the block's bits and the iterations, which all run. Items are decoded bits; scaling is included.
void turbo(benchmark::State& state) {
  const TurboCode code(state.range(0));
  const TurboOptions options{.max_iterations = static_cast<int>(state.range(1)), .stops_early = false};
  TurboDecoder decoder;
  std::vector<Bit> block(code.block_bits());
  const auto soft = noise(turbo_coded_bits(code.block_bits()));
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(decoder.decode(block, soft, code, options));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(block));
}
BENCHMARK(turbo)->Args({5114, 1})->Args({1296, 8})->Args({320, 8})->Args({40, 8});

void longest_turbo_block(benchmark::State& state) {
  const NoisyBlocks sent = NoisyBlocks::turbo();
  const TurboCode code(NoisyBlocks::turbo_bits);
  TurboDecoder decoder;
  sent.measure(state, [&](std::span<Bit> out, std::size_t index) {
    decoder.decode(out, sent.llrs[index], code,
                   {.max_iterations = NoisyBlocks::turbo_iterations, .stops_early = false});
  });
}
BENCHMARK(longest_turbo_block)->Iterations(2000);

/// Scaling and traceback are included.
void viterbi(benchmark::State& state) {
  const NoisyBlocks sent = NoisyBlocks::rate_half();
  sent.measure(state,
               [&](std::span<Bit> out, std::size_t index) { viterbi_decode(out, sent.llrs[index], rate_half_code); });
}
BENCHMARK(viterbi)->Iterations(30000);

void encode_frame(benchmark::State& state, const MultiplexPlan& plan) {
  TransportEncoder encoder(plan);
  BusyMac mac;
  std::vector<Bit> bits(plan.max_frame_bits());
  std::int64_t frame = 0;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(encoder.encode_frame(bits, frame++, mac));
  }
}
BENCHMARK_CAPTURE(encode_frame, uplink_12k2, uplink_12k2());
BENCHMARK_CAPTURE(encode_frame, downlink_12k2, downlink_12k2());
BENCHMARK_CAPTURE(encode_frame, uplink_384k, uplink_384k());
BENCHMARK_CAPTURE(encode_frame, downlink_384k, downlink_384k());

void decode_frame(benchmark::State& state, const MultiplexPlan& plan) {
  TransportDecoder decoder(plan);
  BusyMac mac;
  const auto soft = noise(plan.frame_bits(full_12k2_tfci));
  std::int64_t frame = 0;
  for ([[maybe_unused]] auto iteration : state) {
    decoder.decode_frame(soft, frame++, full_12k2_tfci, mac);
  }
}
BENCHMARK_CAPTURE(decode_frame, uplink_12k2, uplink_12k2());
BENCHMARK_CAPTURE(decode_frame, downlink_12k2, downlink_12k2());

/// For TTIs of one frame, without noise: the turbo decoder stops at once, which leaves the cost of all around it.
void decode_clean_frame(benchmark::State& state, const MultiplexPlan& plan) {
  TransportDecoder decoder(plan);
  BusyMac mac;
  std::vector<Bit> bits(plan.max_frame_bits());
  const int tfci = TransportEncoder(plan).encode_frame(bits, 0, mac);
  std::vector<SoftBit> soft(bits.size());
  std::transform(bits.begin(), bits.end(), soft.begin(), bit_level);
  std::int64_t frame = 0;
  for ([[maybe_unused]] auto iteration : state) {
    decoder.decode_frame(soft, frame++, tfci, mac);
  }
}
BENCHMARK_CAPTURE(decode_clean_frame, uplink_384k, uplink_384k());
BENCHMARK_CAPTURE(decode_clean_frame, downlink_384k, downlink_384k());

void score_tfcis(benchmark::State& state) {
  const auto soft = noise(30);
  std::vector<float> metrics(state.range(0));
  for ([[maybe_unused]] auto iteration : state) {
    tfci_metrics(metrics, soft);
    benchmark::ClobberMemory();
  }
}
BENCHMARK(score_tfcis)->Arg(4)->Arg(tfci_values);

}  // namespace
}  // namespace utra
