#pragma once

#include <optional>
#include <vector>

#include "utra/codes/ovsf.hpp"
#include "utra/core/bits.hpp"
#include "utra/core/samples.hpp"

// The test models of TS 25.141 6.1.1, from one secondary source.
namespace utra {

struct ModelChannel {
  enum class Kind { dpch, sccpch, pich, pccpch, cpich, hs_scch, hs_pdsch };

  Kind kind;
  OvsfCode code;
  int offset_steps;
  double level_db;

  /// Of a DPCH.
  [[nodiscard]] int slot_format() const { return code.spreading_factor == 128 ? 10 : 6; }

  /// A frame, from the channel's own frame start.
  [[nodiscard]] std::vector<Bit> frame_bits() const;
};

struct TestModel {
  double pilot_db;                     ///< Of the CPICH, and of the P-CCPCH and SCH.
  std::vector<ModelChannel> channels;  ///< All but those.

  /// A frame of scrambled chips.
  [[nodiscard]] IqBuffer chips(int scrambling_code) const;
};

/// Throws InputError for a model that does not exist.
TestModel test_model(int number, std::optional<int> dpchs = {});

}  // namespace utra
