#pragma once

#include "station/node_b/hspa/hs_format_chooser.hpp"

namespace utra {

/// One HARQ process at the Node B.
struct HsProcess {
  enum class State { empty, awaiting_answer, to_repeat };

  State state = State::empty;
  HsFormatChooser::Format format;
  int transmissions = 0;
  int heard_transmissions = 0;  ///< Those that the UE has answered. It knows nothing of the others.
  Bit new_data = 0;
  bool without_control = false;  ///< HS-SCCH-less operation.
  std::int64_t subframe = 0;     ///< Of the latest transmission.

  /// The HS-SCCH's field. The sequences are those of TS 25.101 9.2.1, but for QAM's first when the format is free.
  [[nodiscard]] int version(const HsdpaConfig& config) const {
    const int turn = heard_transmissions;
    if (config.mimo) {
      return turn == 0 ? 0 : 1 + (turn - 1) % 3;
    }
    return format.modulation == Modulation::qpsk ? std::array{0, 2, 5, 6}[turn % 4]
                                                 : std::array{config.fixed_format ? 6 : 0, 2, 1, 5}[turn % 4];
  }

  /// None is silence on the HS-DPCCH.
  void answered(std::optional<bool> acknowledged, const HsdpaConfig& config) {
    constexpr int most_without_control = 3;
    heard_transmissions += acknowledged ? 1 : 0;
    // TS 25.101 9.1 (recalled): the test system answers silence with a new block.
    const bool given_up = (config.fixed_format && !acknowledged) || transmissions >= config.max_transmissions ||
                          (without_control && transmissions == most_without_control);
    state = acknowledged.value_or(false) || given_up ? State::empty : State::to_repeat;
    // A UE that never saw this block would take the next for its predecessor.
    new_data ^= state == State::empty && heard_transmissions == 0 && !without_control ? 1 : 0;
  }
};

}  // namespace utra
