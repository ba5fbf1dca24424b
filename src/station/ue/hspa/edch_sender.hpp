#pragma once

#include "procedures/hspa/uplink_dtx.hpp"
#include "station/hspa/edch_setup.hpp"
#include "station/hspa/packet_queue.hpp"
#include "station/reporter.hpp"
#include "station/ue/hspa/edch_inbox.hpp"

namespace utra {

/// The UE's E-DCH: its HARQ processes, the choice of each TTI's E-TFC, and the chips of the E-DPCCH and E-DPDCHs.
class EdchSender {
 public:
  struct Slot {
    std::int64_t slot_count = 0;
    bool may_send = false;
    double room = 0;           ///< What the E-DCH could have, as a power over the DPCCH's.
    UplinkDtx* dtx = nullptr;  ///< If the link has DTX, whether it is active or not.
    bool dtx_active = false;
  };

  /// `messages` is the signalling, if there is no DPDCH for it.
  EdchSender(const EdchSetup& setup, bool has_dpdch, Random random, MessageSource* messages, const Reporter& report);

  [[nodiscard]] EdchInbox& inbox() { return inbox_; }
  void restart();

  /// Call for each slot in turn, also in gaps.
  void begin_slot(const Slot& slot);
  [[nodiscard]] bool needs_dpcch(std::int64_t slot_count) const;

  /// Lowers this slot's E-DPDCHs as far as `room` needs and TS 25.214 5.1.2.6 allows. Returns the power that it takes.
  double fit(double room);

  void add_step(IqSpan chips, const FramePosition& position, float dpcch_amplitude) const;

 private:
  struct Process {
    HarqWord word;
    int e_tfci = 0;
    int first_slots = 0;
    int transmissions = 0;  ///< 0 while it is empty.
    std::int64_t last_tti = 0;
  };

  struct Tti {
    std::int64_t number = 0;
    EdchSetup::Transmission transmission;
    std::array<Bit, e_dpcch_bits> control{};
  };

  struct Choice {
    int e_tfci = 0;
    bool happy = true;
  };

  Process& process_of(std::int64_t tti) { return processes_[floor_mod(tti, setup_.processes)]; }
  /// As far as the answers have come.
  bool may_repeat(std::int64_t tti);
  void wake_up(const Slot& slot, const UplinkDtx& dtx);
  void plan(std::int64_t tti, const Slot& slot);
  void take_grants(std::int64_t tti, RelativeGrant serving);
  [[nodiscard]] Choice choose(std::int64_t tti, double room) const;

  const EdchSetup& setup_;
  bool has_dpdch_;
  Reporter report_;
  PacketQueue queue_;
  EdchInbox inbox_;
  ServingGrant grant_;
  std::vector<Process> processes_;
  std::vector<EdchSetup::Transmission> rising_;  ///< The usable E-TFCs, in a normal frame.
  EdchMapper mapper_;
  BranchCode control_code_ = e_dpcch_code();
  std::vector<Bit> bits_;
  bool happy_ = true;
  std::optional<Tti> next_;
  std::optional<Tti> current_;
  std::optional<std::int64_t> woken_for_;
  std::array<SlotRange, 2> needed_{};  ///< For the latest TTI, and the one before it.
  /// Of this slot.
  EdchGains gains_;
  int place_ = 0;
};

}  // namespace utra
