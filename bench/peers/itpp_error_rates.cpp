// Block error rates of our decoders and those of IT++, on the same blocks and the same noise.
// usage: utraphy_itpp turbo|viterbi BLOCK_BITS BLOCKS EBN0_DB...
#include <fmt/format.h>
#include <itpp/itcomm.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "coding/turbo_decoder.hpp"
#include "coding/viterbi.hpp"
#include "core/require.hpp"
#include "utra/core/random.hpp"
#include "utra/core/units.hpp"

namespace utra {
namespace {

using Bits = std::vector<Bit>;
using Llrs = std::vector<SoftBit>;

/// Replaces the block that was sent with the decoded one, and returns the iterations it took.
using Decode = std::function<int(Bits& block, const Llrs& llrs)>;

struct Contest {
  int coded_bits = 0;
  std::function<void(Bits& coded, const Bits& block)> encode;
  /// The first is that of IT++.
  std::vector<std::pair<std::string, Decode>> decoders;
};

itpp::vec to_itpp(const Llrs& llrs) {
  itpp::vec values(static_cast<int>(llrs.size()));
  std::copy(llrs.begin(), llrs.end(), values._data());
  return values;
}

void from_itpp(Bits& block, const itpp::bvec& bits) {
  std::transform(bits._data(), bits._data() + block.size(), block.begin(),
                 [](const itpp::bin& bit) { return bit.value(); });
}

Contest turbo_contest(int block_bits) {
  constexpr int peer_iterations = 8;
  const TurboCode code(block_bits);
  const auto peer = std::make_shared<itpp::Turbo_Codec>();
  const itpp::ivec generators("11 13");  // Octal 13 and 15.
  // To save time it stops once it has the block that was sent, which can only favour it.
  peer->set_parameters(generators, generators, turbo_memory_bits + 1,
                       itpp::wcdma_turbo_interleaver_sequence(block_bits), peer_iterations, "LOGMAP");
  peer->set_scaling_factor(1);  // The input is true LLRs.
  const Decode theirs = [=](Bits& block, const Llrs& llrs) {
    itpp::bvec sent(block_bits);
    std::copy(block.begin(), block.end(), sent._data());
    itpp::bvec bits;
    itpp::ivec iterations;
    peer->decode(to_itpp(llrs), bits, iterations, sent);
    from_itpp(block, bits);
    return iterations(0);
  };
  const auto decoder = std::make_shared<TurboDecoder>();
  const auto ours = [&](int max_iterations) -> std::pair<std::string, Decode> {
    return {fmt::format("ours, up to {}", max_iterations), [=](Bits& block, const Llrs& llrs) {
              return decoder->decode(block, llrs, code, {.max_iterations = max_iterations}).iterations;
            }};
  };
  return {turbo_coded_bits(block_bits),
          [=](Bits& coded, const Bits& block) { code.encode(coded, block); },
          {{fmt::format("IT++ log-MAP, up to {}", peer_iterations), theirs},
           ours(peer_iterations),
           ours(TurboOptions().max_iterations)}};
}

Contest viterbi_contest(int block_bits) {
  require(block_bits >= 1 && block_bits <= max_convolutional_block_bits, "a block has {} bits; it must have 1..{}",
          block_bits, max_convolutional_block_bits);
  const auto peer = std::make_shared<itpp::Convolutional_Code>();
  peer->set_generator_polynomials(itpp::ivec("367 435 457"), convolutional_tail_bits + 1);  // Octal 557, 663, 711.
  const Decode theirs = [=](Bits& block, const Llrs& llrs) {
    from_itpp(block, peer->decode_tail(to_itpp(llrs)));
    return 1;
  };
  const Decode ours = [](Bits& block, const Llrs& llrs) {
    viterbi_decode(block, llrs, rate_third_code);
    return 1;
  };
  return {rate_third_code.coded_bits(block_bits),
          [](Bits& coded, const Bits& block) { convolutional_encode(coded, block, rate_third_code); },
          {{"IT++", theirs}, {"ours", ours}}};
}

/// Prints a line for each decoder, and returns their BLERs. Each Eb/N0 gets the same noise, scaled.
std::vector<double> measure(const Contest& contest, int block_bits, int blocks, double ebn0_db) {
  const double snr = power_from_db(ebn0_db) * block_bits / contest.coded_bits;
  Random random(1);
  Bits block(block_bits);
  Bits decoded(block_bits);
  Bits coded(contest.coded_bits);
  Llrs llrs(contest.coded_bits);
  std::vector<int> errors(contest.decoders.size());
  std::vector<double> iterations(errors.size());
  for (int n = 0; n < blocks; ++n) {
    std::generate(block.begin(), block.end(), [&] { return random.below(2); });
    contest.encode(coded, block);
    std::transform(coded.begin(), coded.end(), llrs.begin(), [&](Bit bit) {
      const double radius = std::sqrt(-16 * snr * std::log(1 - random.uniform()));
      return 4 * snr * bit_level(bit) + radius * std::cos(2 * std::numbers::pi * random.uniform());
    });
    for (std::size_t index = 0; index < errors.size(); ++index) {
      decoded = block;
      iterations[index] += contest.decoders[index].second(decoded, llrs);
      errors[index] += decoded != block ? 1 : 0;
    }
  }
  std::vector<double> blers;
  for (std::size_t index = 0; index < errors.size(); ++index) {
    blers.push_back(static_cast<double>(errors[index]) / blocks);
    fmt::print("{:8.2f}  {:<22}{:7}{:9.4f}{:12.1f}\n", ebn0_db, contest.decoders[index].first, errors[index],
               blers.back(), iterations[index] / blocks);
  }
  return blers;
}

/// Where a decoder's curve falls through `bler`, on a logarithmic scale.
std::optional<double> crossing_db(const std::vector<double>& ebn0s_db, const std::vector<std::vector<double>>& blers,
                                  std::size_t decoder, double bler) {
  for (std::size_t n = 1; n < ebn0s_db.size(); ++n) {
    const double above = blers[n - 1][decoder];
    const double below = blers[n][decoder];
    if (above > bler && below <= bler && below > 0) {
      return std::lerp(ebn0s_db[n - 1], ebn0s_db[n], std::log(above / bler) / std::log(above / below));
    }
  }
  return std::nullopt;
}

void compare(const std::vector<std::string>& words) {
  require(words.size() >= 4 && (words[0] == "turbo" || words[0] == "viterbi"), "unknown or missing arguments");
  const int block_bits = std::stoi(words[1]);
  const int blocks = std::stoi(words[2]);
  require(blocks > 0, "there are {} blocks; there must be at least one", blocks);
  std::vector<double> ebn0s_db(words.size() - 3);
  std::transform(words.begin() + 3, words.end(), ebn0s_db.begin(), [](const auto& word) { return std::stod(word); });
  std::sort(ebn0s_db.begin(), ebn0s_db.end());
  const Contest contest = words[0] == "turbo" ? turbo_contest(block_bits) : viterbi_contest(block_bits);

  fmt::print("Eb/N0 dB  decoder                errors     BLER  iterations\n");
  std::vector<std::vector<double>> blers(ebn0s_db.size());
  std::transform(ebn0s_db.begin(), ebn0s_db.end(), blers.begin(),
                 [&](double ebn0_db) { return measure(contest, block_bits, blocks, ebn0_db); });
  for (const double bler : {0.3, 0.1, 0.03, 0.01}) {
    const std::optional<double> theirs = crossing_db(ebn0s_db, blers, 0, bler);
    for (std::size_t index = 1; theirs && index < contest.decoders.size(); ++index) {
      if (const std::optional<double> ours = crossing_db(ebn0s_db, blers, index, bler)) {
        fmt::print("BLER {}: IT++ at {:.3f} dB; gap of {}: {:+.3f} dB\n", bler, *theirs, contest.decoders[index].first,
                   *ours - *theirs);
      }
    }
  }
}

}  // namespace
}  // namespace utra

int main(int argc, char** argv) {
  try {
    utra::compare({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\nusage: utraphy_itpp turbo|viterbi BLOCK_BITS BLOCKS EBN0_DB...\n", error.what());
    return 2;
  }
  return 0;
}
