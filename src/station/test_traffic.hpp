#pragma once

#include <algorithm>

#include "station/link_setup.hpp"
#include "utra/coding/transport_block.hpp"
#include "utra/core/random.hpp"

namespace utra {

inline void fill_with_random_bits(std::span<Bit> block, Random& random) {
  std::uint64_t word = 0;
  for (std::size_t n = 0; n < block.size(); ++n) {
    word = n % 64 == 0 ? random.next() : word >> 1U;
    block[n] = word & 1U;
  }
}

/// Random transport blocks.
class TestTraffic final : public BlockSource {
 public:
  TestTraffic(const MultiplexPlan& plan, double activity, Random random)
      : plan_(plan), largest_combination_(largest_combination(plan)), activity_(activity), random_(random) {}

  [[nodiscard]] int largest_format(int channel) const {
    return plan_.config().combinations[largest_combination_][channel];
  }

  /// The first with the fewest blocks.
  [[nodiscard]] int empty_format(int channel) const {
    const std::vector<TransportFormat>& formats = plan_.config().channels[channel].formats;
    const auto fewer = [](const TransportFormat& a, const TransportFormat& b) { return a.blocks < b.blocks; };
    return static_cast<int>(std::min_element(formats.begin(), formats.end(), fewer) - formats.begin());
  }

  int choose_format(int channel, std::int64_t /*frame*/) override {
    const int largest = largest_format(channel);
    const auto formats = static_cast<int>(plan_.config().channels[channel].formats.size());
    if (formats == 1 || random_.uniform() < activity_) {
      return largest;
    }
    return (largest + 1 + random_.below(formats - 1)) % formats;
  }

  void fill_block(std::span<Bit> block, const BlockId& /*id*/) override { fill_with_random_bits(block, random_); }

 private:
  MultiplexPlan plan_;
  int largest_combination_;
  double activity_;
  Random random_;
};

}  // namespace utra
