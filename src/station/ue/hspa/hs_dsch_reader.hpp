#pragma once

#include <deque>

#include "modem/hspa/hs_demodulator.hpp"
#include "station/hspa/hs_setup.hpp"
#include "station/hspa/packet_queue.hpp"
#include "station/reporter.hpp"
#include "station/slot_memory.hpp"
#include "station/ue/monitored_cell.hpp"

namespace utra {

/// Reads a cell's HS-SCCHs and the HS-PDSCHs that they assign to this UE, and keeps the HARQ processes (TS 25.214
/// 6A.1.1). Subframes and steps are on the cell's count.
class HsDschReader {
 public:
  /// What differs between the UE's states.
  class Owner {
   public:
    enum class Listening { no, control, also_blind };

    /// A block that follows a page and has no HS-SCCH.
    struct Paged {
      std::span<const int> versions;  ///< Of its transmissions, up to this one.
    };

    virtual ~Owner() = default;
    /// Called for each subframe in turn, as its HS-SCCH has ended.
    virtual Listening listens(std::int64_t subframe) = 0;
    virtual std::optional<Paged> paged_transmission(std::int64_t /*subframe*/) { return std::nullopt; }
    virtual Diversity diversity(std::int64_t /*subframe*/) { return Diversity::none; }
    virtual AntennaWeights weights(std::int64_t /*step*/) { return {}; }
    virtual void order_received(std::int64_t /*subframe*/, const HsOrder& /*order*/) {}
    virtual void data_announced(std::int64_t /*subframe*/, bool /*dual*/) {}
    /// A block was decoded that no HS-SCCH had announced.
    virtual void data_found(std::int64_t /*subframe*/) {}
    virtual void answer(std::int64_t /*subframe*/, HarqAck /*message*/) {}
    virtual void message_received(std::span<const Bit> /*message*/) {}
  };

  /// The arguments must outlive it.
  HsDschReader(const HsSetup& setup, const MonitoredCell& cell, const Reporter& report);

  void restart();

  /// Call for each step of the cell, before and after its rake ends it.
  void despread() { demodulator_.note_step(); }
  void advance(const DownlinkFrontEnd& front_end, Owner& owner);

  [[nodiscard]] AntennaGram mean_gram() const { return demodulator_.mean_gram(); }

 private:
  struct Process {
    SoftBuffer buffer;
    Bit new_data = 0;
    int transmissions = 0;  ///< 0 once it holds nothing of use.
    bool delivered = false;
  };

  struct Decoding {
    explicit Decoding(int max_block_bits) : decoder(max_block_bits) {}

    HarqDecoder decoder;
    Process* process = nullptr;
    bool ok = false;
  };

  /// A subframe of HS-SCCH-less operation that may yet be sent again.
  struct Kept {
    std::array<SoftBit, 4 * hs_pdsch_symbols> soft;
    int distance;  ///< Back to the transmission before it, or 0.
  };

  void read_control(std::int64_t subframe, Owner& owner);
  [[nodiscard]] bool is_consistent(const HsAssignment& assignment) const;
  [[nodiscard]] HsBurst burst_on(const HsCodeSet& codes, std::int64_t subframe, Owner& owner) const;
  void read_assigned(std::int64_t subframe, const HsAssignment& assignment, Owner& owner);
  void combine(int block, const HsAssignment& assignment, const HsAssignment::Block& format, int process);
  void go_on_decoding(Owner& owner);
  void read_without_control(std::int64_t subframe, const HsRetransmission* again, Owner& owner);
  void read_paged(std::int64_t subframe, const Owner::Paged& paged, Owner& owner);
  Kept& keep(std::int64_t subframe, Owner& owner);
  void combine_kept(std::int64_t subframe, int x_rv);
  void deliver(const HarqDecoder& decoder, HarqBlock block, Owner& owner);

  const HsSetup& setup_;
  const MonitoredCell& cell_;
  Reporter report_;
  HsDemodulator demodulator_;
  HsDschMapper mapper_;
  std::vector<std::vector<SoftBit>> soft_;
  std::vector<Process> processes_;
  std::deque<Decoding> decodings_;  ///< One for each stream.
  std::optional<std::int64_t> decoded_subframe_;
  std::optional<HsControl> control_;
  bool blind_ = false;
  SoftBuffer blind_buffer_;
  std::unique_ptr<SlotMemory<Kept, 32>> kept_;
  PacketSink sink_;
};

}  // namespace utra
