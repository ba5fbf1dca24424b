#include "coding/turbo_decoder.hpp"

#include <algorithm>

#include "coding/crc.hpp"
#include "coding/soft_quantiser.hpp"
#include "coding/turbo_kernel.hpp"

namespace utra {
namespace {

using kernels::turbo_lanes;
using kernels::TurboConstituent;
using kernels::TurboPlane;

/// 4.2.3.2.2: each state has one path through the three pairs of `levels`.
std::array<std::int16_t, turbo_states> tail_metrics(std::span<const std::int16_t> levels) {
  std::array<std::int16_t, turbo_states> metrics{};
  for (unsigned start = 0; start < turbo_states; ++start) {
    unsigned state = start;
    for (int step = 0; step < turbo_memory_bits; ++step) {
      const unsigned input = turbo_feedback(state);
      const TurboBranch branch = turbo_branch(state, input);
      metrics[start] -= (input == 0 ? 0 : levels[2 * step]) + (branch.parity == 0 ? 0 : levels[2 * step + 1]);
      state = branch.next_state;
    }
  }
  return metrics;
}

void permute_plane(TurboPlane& out, const TurboPlane& in, std::span<const std::uint16_t> sources, int windows) {
  for (std::size_t row = 0; row < sources.size(); row += turbo_lanes) {
    // Groups of a fixed size unroll; the idle lanes that they take in map to themselves.
    constexpr int group = 8;
    for (std::size_t first = row; first < row + windows; first += group) {
      for (int n = 0; n < group; ++n) {
        out[first + n] = in[sources[first + n]];
      }
    }
  }
}

/// Every bit is a sure zero until it is loaded, which serves for those that lead the first window.
void reset_constituent(TurboConstituent& code, const TurboWindows& windows, std::span<const std::int16_t> tail) {
  code.windows = windows.count;
  code.steps = windows.steps;
  std::fill_n(code.systematic.begin(), windows.steps * turbo_lanes, kernels::max_turbo_level);
  std::fill_n(code.parity.begin(), windows.steps * turbo_lanes, kernels::max_turbo_level);
  std::fill_n(code.prior.begin(), windows.steps * turbo_lanes, 0);
  code.forward_seeds = {};
  code.backward_seeds = {};
  code.tail = tail_metrics(tail);
}

void load_constituents(TurboConstituent& first, TurboConstituent& second, std::span<const std::int16_t> levels,
                       const TurboWindows& windows, int filler_bits) {
  const auto tails = levels.last(turbo_tail_coded_bits);
  reset_constituent(first, windows, tails);
  reset_constituent(second, windows, tails.subspan(turbo_tail_coded_bits / 2));
  auto level = levels.begin();
  for (const int place : windows.places) {
    first.systematic[place] = *level++;
    first.parity[place] = *level++;
    second.parity[place] = *level++;
  }
  for (int n = 0; n < filler_bits; ++n) {
    first.systematic[windows.places[n]] = kernels::max_turbo_level;
  }
  permute_plane(second.systematic, first.systematic, windows.second_from_first, windows.count);
}

/// False if ties decided a good part of the block.
bool decide_bits(std::span<Bit> block, const TurboPlane& posterior, const TurboWindows& windows) {
  int ties = 0;
  auto bit = block.begin();
  for (const int place : windows.places) {
    const int level = posterior[place];
    *bit++ = level < 0 ? 1 : 0;
    ties += level == 0 ? 1 : 0;
  }
  return 4 * ties < std::ssize(windows.places);
}

bool all_crcs_hold(std::span<const Bit> block, const TurboOptions& options) {
  for (int start = options.filler_bits; start < std::ssize(block); start += options.checked_bits_each) {
    if (!crc_holds(block.subspan(start, options.checked_bits_each), options.crc_bits)) {
      return false;
    }
  }
  return true;
}

/// Whether the bits may be right, given how many were unsettled in the last two passes. Deciding them takes as long
/// as a pass, and each try of a CRC is a chance for a wrong block to get through, so a short CRC waits until all have
/// settled.
bool is_worth_deciding(int unsettled, int unsettled_before, int block_bits, int crc_bits) {
  constexpr int trusted_crc_bits = 16;
  constexpr int bits_per_unsettled = 64;
  return crc_bits >= trusted_crc_bits ? unsettled * bits_per_unsettled <= block_bits
                                      : unsettled + unsettled_before == 0;
}

}  // namespace

struct TurboDecoder::Room {
  TurboConstituent first;
  TurboConstituent second;
  kernels::TurboOutput out;
  std::array<std::int16_t, turbo_coded_bits(max_turbo_block_bits)> levels;
};

TurboDecoder::TurboDecoder() : room_(std::make_unique<Room>()) {}
TurboDecoder::~TurboDecoder() = default;

TurboResult TurboDecoder::decode(std::span<Bit> block, std::span<const SoftBit> soft, const TurboCode& code,
                                 const TurboOptions& options) {
  auto& [first, second, out, all_levels] = *room_;
  const TurboWindows& windows = code.windows();
  const int bits = code.block_bits();
  block = block.first(bits);
  const auto levels = std::span(all_levels).first(turbo_coded_bits(bits));
  if (quantise_soft_bits(levels, soft.first(levels.size()), kernels::max_turbo_level) < bits - options.filler_bits) {
    std::fill(block.begin(), block.end(), 0);
    return {};
  }
  load_constituents(first, second, levels, windows, options.filler_bits);

  // The second decoder leads, so that an iteration ends with the bits in their own order.
  for (int iteration = 1;; ++iteration) {
    const int unsettled_before = kernels::run_constituent(out, second);
    permute_plane(first.prior, out.extrinsic, windows.first_from_second, windows.count);
    const int unsettled = kernels::run_constituent(out, first);

    const bool is_last = iteration >= options.max_iterations;
    if (is_last || (options.stops_early && is_worth_deciding(unsettled, unsettled_before, bits, options.crc_bits))) {
      const bool determined = decide_bits(block, out.posterior, windows);
      if (is_last || options.crc_bits == 0 || all_crcs_hold(block, options)) {
        return {.determined = determined, .iterations = iteration, .unsettled = unsettled};
      }
    }
    permute_plane(second.prior, out.extrinsic, windows.second_from_first, windows.count);
  }
}

}  // namespace utra
