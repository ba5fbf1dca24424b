#include "coding/hspa/harq_matching.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>

namespace utra {
namespace {

/// The a of each stream in table 10.
constexpr std::array stream_factors{1, 2, 1};

/// The loop of 4.2.7.5, on the `count` places that `place_of` gives.
template <typename Places>
void match_stream(std::vector<int>& out, Places place_of, int count, int wanted, int factor, int e_ini) {
  const int e_plus = factor * count;
  const int e_minus = factor * std::abs(count - wanted);
  // One more, so that the loop needs no branch.
  out.resize(wanted + 1);
  int* next = out.data();
  int e = e_ini;
  for (int n = 0; n < count && wanted <= count; ++n) {
    e -= e_minus;
    *next = place_of(n);
    next += e > 0 ? 1 : 0;
    e += e > 0 ? 0 : e_plus;
  }
  for (int n = 0; n < count && wanted > count; ++n) {
    for (e -= e_minus; e <= 0; e += e_plus) {
      *next++ = place_of(n);
    }
    *next++ = place_of(n);
  }
  out.pop_back();
}

int second_stage_e_ini(int count, int factor, bool repeated, const RedundancyVersion& version) {
  const std::int64_t e_plus = factor * count;
  const std::int64_t shift =
      repeated ? ((version.systematic_first ? 1 : 0) + 2 * version.start) * e_plus / (2 * version.starts)
               : version.start * e_plus / version.starts;
  return static_cast<int>((count - shift - 1 + e_plus) % e_plus) + 1;
}

}  // namespace

HarqMatcher::HarqMatcher(int max_coded_bits, int max_channel_bits) {
  for (std::size_t stream = 0; stream < sent_.size(); ++stream) {
    buffered_[stream].reserve(max_coded_bits / 3 + 1);
    sent_[stream].reserve(max_channel_bits + 1);
  }
}

void HarqMatcher::match(int coded_bits, int buffer_bits, int channel_bits, const RedundancyVersion& version) {
  const int each = coded_bits / 3;
  const int dropped = std::clamp(coded_bits - buffer_bits, 0, 2 * each);
  const std::array kept{each, each - (dropped + 1) / 2, each - dropped / 2};
  repeated_ = channel_bits > coded_bits - dropped;
  const int systematic = repeated_ ? static_cast<int>(std::int64_t{each} * channel_bits / (each + 2 * kept[1]))
                         : version.systematic_first ? std::min(each, channel_bits)
                                                    : std::max(channel_bits - kept[1] - kept[2], 0);
  const std::array wanted{systematic, (channel_bits - systematic) / 2, (channel_bits - systematic + 1) / 2};
  for (int stream = 0; stream < 3; ++stream) {
    const int factor = stream_factors[stream];
    match_stream(
        buffered_[stream], [stream](int n) { return 3 * n + stream; }, each, kept[stream], factor, each);
    const int* buffered = buffered_[stream].data();
    match_stream(
        sent_[stream], [buffered](int n) { return buffered[n]; }, kept[stream], wanted[stream], factor,
        second_stage_e_ini(std::max(kept[stream], 1), factor, repeated_, version));
  }
}

void collect_hs_dsch_bits(std::span<int> out, std::span<const int> systematic, std::span<const int> parity_1,
                          std::span<const int> parity_2, int rows) {
  const int columns = static_cast<int>(out.size()) / rows;
  const int full_rows = static_cast<int>(systematic.size()) / columns;
  const int longer_columns = static_cast<int>(systematic.size()) % columns;
  const std::array parities{parity_2.data(), parity_1.data()};
  auto next_systematic = systematic.begin();
  auto next = out.begin();
  for (int column = 0, parity = 0; column < columns; ++column) {
    const int top = full_rows + (column < longer_columns ? 1 : 0);
    for (int row = 0; row < top; ++row) {
      *next++ = *next_systematic++;
    }
    for (int row = top; row < rows; ++row, ++parity) {
      *next++ = parities[parity % 2][parity / 2];
    }
  }
}

void HarqMatcher::collect_symbols(std::span<int> places, int bits_per_symbol) const {
  collect_hs_dsch_bits(places, sent_[0], sent_[1], sent_[2], bits_per_symbol);
}

void HarqMatcher::collect_in_order(std::span<int> places) const {
  std::array<std::size_t, 3> taken{};
  const auto head = [&](int stream) {
    // After puncturing the survivors keep their order. After repetition the streams take turns.
    return taken[stream] == sent_[stream].size() ? INT32_MAX
           : repeated_                           ? static_cast<int>(taken[stream])
                                                 : sent_[stream][taken[stream]];
  };
  for (int& place : places) {
    const int parity = head(1) <= head(2) ? 1 : 2;
    const int stream = head(0) <= head(parity) ? 0 : parity;
    place = sent_[stream][taken[stream]++];
  }
}

}  // namespace utra
