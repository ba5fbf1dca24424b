// What one core can do at most with the instruction set in use.
#include <benchmark/benchmark.h>

#include "dsp/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "limit_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/vector_complex-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {

/// Enough sums that none waits for its last result.
float multiply_and_add(std::size_t count, float factor) {
  constexpr std::size_t chains = 12;
  Vector sums[chains];
  for (std::size_t chain = 0; chain < chains; ++chain) {
    sums[chain] = hn::Set(floats, static_cast<float>(chain));
  }
  for (std::size_t done = 0; done < count; done += chains * lanes) {
#pragma GCC unroll 12
    for (Vector& sum : sums) {
      sum = hn::MulAdd(sum, hn::Set(floats, factor), hn::Set(floats, 1));
    }
  }
  Vector total = hn::Zero(floats);
  for (const Vector& sum : sums) {
    total = hn::Add(total, sum);
  }
  return hn::GetLane(hn::SumOfLanes(floats, total));
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(multiply_and_add);

namespace {

void million_multiply_adds(benchmark::State& state) {
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(HWY_DYNAMIC_DISPATCH(multiply_and_add)(1000000, 0.5F));
  }
}
BENCHMARK(million_multiply_adds)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace utra::kernels
#endif
