#pragma once

#include "modem/hspa/open_loop_symbols.hpp"
#include "procedures/hspa/serving_grant.hpp"
#include "station/node_b/hspa/edch_receiver.hpp"
#include "station/node_b/stagger.hpp"
#include "station/slot_memory.hpp"

namespace utra {

/// What a radio link set tells one UE about its E-DCH, on the E-HICH, E-RGCH and E-AGCH of each of its cells.
/// It raises the grant of a UE that is not happy while the cell has room, and lowers it when the cell has none.
class EdchControlSender {
 public:
  EdchControlSender(const EdchSetup& setup, int serving_cell, bool serving_set, const Stagger& stagger);

  void restart();

  /// Call for each step, with how far the cell's received power is below its limit.
  void set_room(double room) { mean_room_ += (room - mean_room_) / room_memory_steps; }
  void tti_received(const EdchReceiver::Result& result);

  /// `step` is on the cell's count, and `offset` is that less the link's. The cell must have an E-DCH.
  void add_step(CodeSum& sum, const CellConfig& cell, std::int64_t step, std::int64_t offset);

  /// Call for each cell before its first step.
  void prepare(const CellConfig& cell);

 private:
  static constexpr double room_memory_steps = 2 * steps_per_subframe;

  struct Answer {
    int acknowledgement = 0;
    RelativeGrant grant = RelativeGrant::hold;
  };

  struct CellCodes {
    StepCode indicators;
    StepCode grants;
    float indicator_amplitude;
    float grant_amplitude;
  };

  void add_grant_step(CodeSum& sum, const CellCodes& codes, std::int64_t step);

  const EdchSetup& setup_;
  int serving_cell_;
  bool serving_set_;
  Stagger stagger_;
  std::map<int, CellCodes> cells_;
  SlotMemory<Answer, 32> answers_;
  SlotMemory<bool, 4> overloads_;  ///< By frame of the E-RGCH.
  std::array<Complex, steps_per_subframe> grant_symbols_{};
  bool sends_grant_ = false;
  int unheard_ttis_ = 0;
  std::int64_t next_grant_tti_ = 0;
  double mean_room_ = 1;
};

}  // namespace utra
