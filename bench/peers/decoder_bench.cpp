// The peers' decoders. Their input is converted beforehand.
#include <itpp/itcomm.h>

extern "C" {
#include <fec.h>
}

#include "noisy_blocks.hpp"

namespace utra {
namespace {

void itpp_turbo(benchmark::State& state) {
  const NoisyBlocks sent = NoisyBlocks::turbo();
  itpp::Turbo_Codec codec;
  const itpp::ivec generators("11 13");  // Octal 13 and 15.
  codec.set_parameters(generators, generators, turbo_memory_bits + 1,
                       itpp::wcdma_turbo_interleaver_sequence(NoisyBlocks::turbo_bits), NoisyBlocks::turbo_iterations,
                       "LOGMAX");
  codec.set_scaling_factor(1);
  std::vector<itpp::vec> inputs;
  for (const std::vector<SoftBit>& llrs : sent.llrs) {
    std::ranges::copy(llrs, inputs.emplace_back(static_cast<int>(llrs.size()))._data());
  }
  itpp::bvec bits;
  sent.measure(state, [&](std::span<Bit> out, std::size_t index) {
    codec.decode(inputs[index], bits);
    std::transform(bits._data(), bits._data() + out.size(), out.begin(),
                   [](const itpp::bin& bit) { return bit.value(); });
  });
}

void libfec_viterbi(benchmark::State& state) {
  constexpr int bits = NoisyBlocks::viterbi_bits;
  const NoisyBlocks sent = NoisyBlocks::rate_half();
  // Its two outputs are in the other order, and a sure 1 is 255.
  std::vector<std::vector<unsigned char>> inputs;
  for (const std::vector<SoftBit>& llrs : sent.llrs) {
    std::vector<unsigned char>& symbols = inputs.emplace_back(llrs.size());
    for (std::size_t n = 0; n < llrs.size(); ++n) {
      symbols[n ^ 1U] = static_cast<unsigned char>(std::clamp(128 - 10 * llrs[n], 0.0F, 255.0F));
    }
  }
  void* decoder = create_viterbi29(bits);
  std::array<unsigned char, (bits + 7) / 8> bytes{};
  sent.measure(state, [&](std::span<Bit> out, std::size_t index) {
    init_viterbi29(decoder, 0);
    update_viterbi29_blk(decoder, inputs[index].data(), bits + convolutional_tail_bits);
    chainback_viterbi29(decoder, bytes.data(), bits, 0);
    for (int n = 0; n < bits; ++n) {
      out[n] = bytes[n / 8] >> (7 - n % 8) & 1U;
    }
  });
  delete_viterbi29(decoder);
}

BENCHMARK(itpp_turbo)->Iterations(20);
BENCHMARK(libfec_viterbi)->Iterations(3000);

}  // namespace
}  // namespace utra
