#pragma once

#include "support/instruction_sets.hpp"
#include "utra/core/random.hpp"
#include "utra/core/samples.hpp"

namespace utra::test {

inline IqBuffer random_samples(std::size_t size, std::uint64_t seed) {
  IqBuffer buffer(size);
  Random random(seed);
  for (std::size_t n = 0; n < size; ++n) {
    const auto real = static_cast<float>(random.uniform() - 0.5);
    buffer.set(n, {real, static_cast<float>(random.uniform() - 0.5)});
  }
  return buffer;
}

/// `kernel` works on a buffer of that size, which is not aligned and has guards around it.
template <typename Kernel>
void expect_agreement(std::size_t size, Kernel kernel) {
  const auto run = [&] {
    IqBuffer out = random_samples(size + 40, 4);
    kernel(out.subspan(3, size));
    return out;
  };
  use_instruction_set("plain");
  const IqBuffer expected = run();
  for_each_instruction_set([&] {
    const IqBuffer actual = run();
    for (std::size_t n = 0; n < actual.size(); ++n) {
      ASSERT_LE(std::abs(actual[n] - expected[n]), 1e-4 * (1 + std::abs(expected[n]))) << n << " of " << size;
    }
  });
}

}  // namespace utra::test
