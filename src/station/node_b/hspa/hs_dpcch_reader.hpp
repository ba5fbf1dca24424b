#pragma once

#include <numeric>

#include "modem/hspa/uplink_codes.hpp"
#include "modem/uplink/chip_combiner.hpp"
#include "station/hspa/hs_setup.hpp"
#include "station/slot_memory.hpp"

namespace utra {

/// Reads a UE's HS-DPCCH. Any field may be left out, so each is weighed against silence.
class HsDpcchReader {
 public:
  HsDpcchReader(const HsSetup& setup, const BranchCode& code)
      : setup_(setup), code_(code), levels_(setup.config.feedback, 1) {}

  enum class Ended { nothing, harq_ack, cqi };

  /// Takes each step in turn.
  Ended add_step(std::int64_t step, const CombinedStep& in, const HsDpcchTiming& timing) {
    subframe_ = timing.subframe_at(step);
    const auto index = static_cast<int>(step - timing.first_step(subframe_));
    Subframe& own = subframes_.at(subframe_);
    own.soft[index] = code_.despread(in.chips.span());
    own.snr[index] = in.snr;
    return index == harq_ack_bits - 1 ? Ended::harq_ack : index == steps_per_subframe - 1 ? Ended::cqi : Ended::nothing;
  }

  /// Of the latest step.
  [[nodiscard]] std::int64_t subframe() const { return subframe_; }

  /// The answer to one block or two, whose last repetition has just ended.
  [[nodiscard]] std::optional<HarqAck> harq_ack(bool dual) const {
    const auto [soft, snr] = summed<harq_ack_bits>(0, setup_.config.feedback.ack_repetitions);
    std::optional<HarqAck> best;
    double best_ratio = 0;
    for (int index = 0; index <= static_cast<int>(HarqAck::nack_nack); ++index) {
      const auto message = static_cast<HarqAck>(index);
      const bool is_answer = message != HarqAck::preamble && message != HarqAck::postamble;
      if (is_answer ? (message >= HarqAck::ack_ack) != dual : !setup_.config.feedback.preamble) {
        continue;
      }
      const double correlation = std::transform_reduce(soft.begin(), soft.end(), encode_harq_ack(message).begin(), 0.0,
                                                       std::plus(), [](SoftBit a, Bit b) { return a * bit_level(b); });
      // A false ACK loses a block, and a false NACK only some time.
      const double ratio = presence(correlation, snr, levels_.amplitude({message, dual})) -
                           (acknowledges(message, 0) || acknowledges(message, 1) ? 2 : 0);
      if (ratio > best_ratio) {
        best_ratio = ratio;
        best = is_answer ? std::optional(message) : std::nullopt;
      }
    }
    return best;
  }

  /// The report whose last repetition has just ended.
  [[nodiscard]] std::optional<CqiReport> cqi(const HsDpcchTiming& timing) const {
    const int repetitions = setup_.config.feedback.cqi_repetitions;
    const std::optional<CqiPattern::Turn> turn = setup_.cqi_pattern.at(subframe_, timing);
    if (!turn || turn->repetition != repetitions - 1) {
      return std::nullopt;
    }
    const auto [soft, snr] = summed<cqi_word_bits>(harq_ack_bits, repetitions);
    const DecodedCqi decoded = decode_cqi(soft, turn->type);
    // The best of many words gains about the logarithm of their count from noise alone.
    const double least_ratio = turn->type == CqiType::a ? 8 : 5;
    return presence(decoded.correlation, snr, setup_.cqi_pattern.amplitude(turn->type)) > least_ratio
               ? std::optional(decoded.report)
               : std::nullopt;
  }

 private:
  struct Subframe {
    std::array<SoftBit, steps_per_subframe> soft{};
    std::array<float, steps_per_subframe> snr{};
  };

  template <int Bits>
  [[nodiscard]] std::pair<std::array<SoftBit, Bits>, double> summed(int first, int repetitions) const {
    std::pair<std::array<SoftBit, Bits>, double> sums{};
    for (int age = 0; age < repetitions; ++age) {
      const Subframe each = subframes_.get(subframe_ - age).value_or(Subframe());
      for (int n = 0; n < Bits; ++n) {
        sums.first[n] += each.soft[first + n];
        sums.second += each.snr[first + n];
      }
    }
    return sums;
  }

  const HsSetup& setup_;
  BranchCode code_;
  HarqAckPlan levels_;
  SlotMemory<Subframe, 4> subframes_;
  std::int64_t subframe_ = 0;
};

}  // namespace utra
