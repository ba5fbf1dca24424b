// Each iteration is one slot's work on one antenna, so the times compare with 667 us.
#include <benchmark/benchmark.h>
#include <volk/volk.h>

#include <complex>
// liquid takes std::complex only if that is already declared.
#include <liquid/liquid.h>

#include "dsp/filter_design.hpp"
#include "dsp/noise_source.hpp"
#include "modem/downlink/downlink_modulator.hpp"
#include "modem/matched_filter.hpp"
#include "modem/pulse_shaper.hpp"
#include "modem/rake/path_searcher.hpp"
#include "modem/rake/pulse_tables.hpp"
#include "modem/symbols.hpp"
#include "propagation/emission.hpp"

namespace utra {
namespace {

IqBuffer noise_samples(std::size_t samples) {
  IqBuffer buffer(samples);
  NoiseSource(Random(1)).add_to(buffer.span(), 1);
  return buffer;
}

template <typename Step>
void for_each_step(benchmark::State& state, Step step) {
  while (state.KeepRunning()) {
    for (int n = 0; n < steps_per_slot; ++n) {
      step();
      benchmark::ClobberMemory();
    }
  }
}

void pulse_shaper(benchmark::State& state) {
  PulseShaper shaper;
  const IqBuffer chips = noise_samples(chips_per_step);
  IqBuffer samples(samples_per_step);
  for_each_step(state, [&] {
    shaper.add(chips.span(), static_cast<double>(shaper.time()) + 100.3);
    shaper.take(samples.span());
  });
}

void matched_filter(benchmark::State& state) {
  MatchedFilter filter(0);
  const IqBuffer samples = noise_samples(samples_per_step);
  for_each_step(state, [&] { filter.push(samples.span()); });
}

/// The argument is half the pulse's span in chips.
void liquid_filter(benchmark::State& state) {
  std::vector<float> taps = root_raised_cosine(samples_per_chip, static_cast<int>(state.range(0)), pulse_roll_off);
  firfilt_crcf filter = firfilt_crcf_create(taps.data(), taps.size());
  std::vector<Complex> in(samples_per_step, {0.3F, -0.2F});
  std::vector<Complex> out(samples_per_step);
  for_each_step(state, [&] { firfilt_crcf_execute_block(filter, in.data(), in.size(), out.data()); });
  firfilt_crcf_destroy(filter);
}

constexpr int batched_fingers = 4;

/// A Node B's: each descrambles, and despreads the DPCCH and a DPDCH at SF 64.
void four_fingers(benchmark::State& state) {
  constexpr int symbols = 4;
  const AlignedVector<kernels::PackedChip> chips(8 * chips_per_step, kernels::pack({0.3F, -0.2F}));
  const std::array<const kernels::PackedChip*, batched_fingers> arms{&chips[3], &chips[326], &chips[649], &chips[972]};
  const ScramblingSequence code(noise_samples(chips_per_frame));
  std::array<Complex, batched_fingers*(1 + symbols)> out;
  for_each_step(state, [&] { kernels::despread_packed(out.data(), arms, code.signs(0), symbols, 1); });
}

/// It gives one symbol a step, from a code that is ready in memory.
void volk_four_fingers(benchmark::State& state) {
  const AlignedVector<Complex> chips(8 * chips_per_step, {0.3F, -0.2F});
  const AlignedVector<Complex> code(chips_per_step, {1, -1});
  Complex sum;
  for_each_step(state, [&] {
    for (int finger = 0; finger < batched_fingers; ++finger) {
      volk_32fc_x2_conjugate_dot_prod_32fc(&sum, &chips[3 + 323 * finger], code.data(), chips_per_step);
    }
  });
}

/// From the bits of 64 channels at SF 128 to scrambled chips.
void downlink_slot(benchmark::State& state, bool by_transform) {
  constexpr int channels = 64;
  std::vector<StepCode> codes;
  codes.reserve(channels);
  for (int n = 0; n < channels; ++n) {
    codes.emplace_back(OvsfCode{128, 32 + n});
  }
  std::vector<Bit> bits(4 * channels);
  std::ranges::generate(bits, [random = Random(1)]() mutable { return random.next() >> 63U; });
  const std::vector<float> amplitudes(channels, 0.1F);
  const ScramblingSequence scrambling(noise_samples(chips_per_frame));
  DownlinkModulator modulator(0, 1);
  CodeSum sum(1);
  const IqSpan chips = sum.rows(0, 0);
  for_each_step(state, [&] {
    sum.clear();
    for (int n = 0; n < channels; ++n) {
      const std::array symbols{amplitudes[n] * qpsk(bits, 2 * n), amplitudes[n] * qpsk(bits, 2 * n + 1)};
      by_transform ? sum.add(0, symbols, codes[n]) : kernels::add_spread(chips, symbols, codes[n].chips());
    }
    by_transform ? modulator.spread(sum, 0) : kernels::scramble(chips, chips, scrambling.signs(0));
  });
}

/// A UE's, which interpolates too.
void finger(benchmark::State& state) {
  const IqBuffer early = noise_samples(chips_per_step + 16);
  const IqBuffer late = noise_samples(chips_per_step + 16);
  const IqBuffer code = noise_samples(chips_per_step);
  const StepCode channel({128, 96});
  IqBuffer chips(chips_per_step);
  std::array<Complex, 2> symbols;
  for_each_step(state, [&] {
    benchmark::DoNotOptimize(kernels::descramble_finger(chips.span(), early.subspan(3, chips_per_step + 2),
                                                        late.subspan(3, chips_per_step + 2),
                                                        PulseTables::get().interpolator(0.3).value, code.span()));
    kernels::despread(symbols, chips.span(), channel.chips());
  });
}

void path_search(benchmark::State& state) {
  std::vector<MatchedFilter> antennas(1, MatchedFilter(0));
  for (int step = 0; step < steps_per_slot; ++step) {
    antennas[0].push(noise_samples(samples_per_step).span());
  }
  const std::vector<Complex> reference(PathSearcher::max_reference_chips, {1, 1});
  PathSearcher searcher;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(searcher.measure(std::span<const MatchedFilter>(antennas), 0, reference));
  }
}

void channel_path(benchmark::State& state) {
  Emission emission(1, {}, 0, samples_per_slot);
  const IqBuffer samples = noise_samples(samples_per_step);
  for (int step = 0; step < 3; ++step) {
    emission.append(std::array{samples.span()});
  }
  IqBuffer out(samples_per_step);
  for_each_step(state, [&] { emission.add_to(out.span(), 0, 700.3, 1e-3F, 2e-3F); });
}

void channel_noise(benchmark::State& state) {
  NoiseSource source{Random(1)};
  IqBuffer samples(samples_per_step);
  for_each_step(state, [&] { source.add_to(samples.span(), 1); });
}

BENCHMARK(pulse_shaper)->Unit(benchmark::kMicrosecond);
BENCHMARK(matched_filter)->Unit(benchmark::kMicrosecond);
BENCHMARK(liquid_filter)->Arg(12)->Arg(8)->Unit(benchmark::kMicrosecond);
BENCHMARK(four_fingers)->Unit(benchmark::kMicrosecond);
BENCHMARK(volk_four_fingers)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(downlink_slot, by_transform, true)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(downlink_slot, code_by_code, false)->Unit(benchmark::kMicrosecond);
BENCHMARK(finger)->Unit(benchmark::kMicrosecond);
BENCHMARK(path_search)->Unit(benchmark::kMicrosecond);
BENCHMARK(channel_path)->Unit(benchmark::kMicrosecond);
BENCHMARK(channel_noise)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace utra
