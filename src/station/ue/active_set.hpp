#pragma once

#include <deque>

#include "station/ue/radio_link.hpp"

namespace utra {

/// The UE's radio links, combined: a TPC command for each radio link set, and SIR and data over them all.
class ActiveSet {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    /// Each is called once all links have passed that field.
    virtual void commands_received(const FramePosition& slot, std::span<SetCommand> commands) = 0;
    /// The command of the F-DPCH whose quality counts.
    virtual void fdpch_command_received(SoftBit tpc, float sir) = 0;
    /// `sir` is of the cells that send the data, and `quality_sir` of all.
    virtual void sir_measured(const FramePosition& slot, float sir, float quality_sir) = 0;
    virtual void frame_received(const SoftFrame& frame) = 0;
  };

  /// It has room for a link to each of `cells` that the link can come to. All arguments must outlive it.
  ActiveSet(std::deque<MonitoredCell>& cells, const LinkSchedule& schedule, const Leads& leads, const UplinkEcho& echo,
            const Reporter& report);
  ActiveSet(const ActiveSet&) = delete;
  ActiveSet& operator=(const ActiveSet&) = delete;

  /// The link to a cell, active or not.
  [[nodiscard]] RadioLink* link_to(int cell);
  [[nodiscard]] std::deque<RadioLink>& links() { return links_; }
  [[nodiscard]] bool empty() const { return shared_.active_cells == 0; }
  [[nodiscard]] unsigned cells() const { return shared_.active_cells; }

  /// As RadioLink::start(). The first link of a set gives the uplink its timing for as long as it stays.
  void add(RadioLink& link, std::int64_t offset, std::int64_t first_frame = 0);
  void remove(RadioLink& link);
  void clear();

  /// Call when the links have taken what has arrived.
  void pass_steps(Listener& listener);

  /// These need a link.
  [[nodiscard]] const RadioLink& reference() const { return *reference_; }
  /// The one whose CPICH is strongest now (TS 25.214 Release 4, 5.2.1.4.3).
  [[nodiscard]] const RadioLink& strongest() const;

  /// Over the cells that send the data in that slot (annex A.2).
  [[nodiscard]] AntennaGram channel(std::int64_t slot_count) const;
  [[nodiscard]] int fingers() const;

 private:
  void pass_step(const FramePosition& position, Listener& listener);
  void combine_commands(const FramePosition& position, Listener& listener);
  void combine_fdpch_sir(const FramePosition& position, const FdpchLayout& layout, Listener& listener);
  void combine_sir(const FramePosition& position, Listener& listener);

  RadioLink::Shared shared_;
  std::deque<RadioLink> links_;
  const RadioLink* reference_ = nullptr;
  std::int64_t next_step_ = 0;
  int tpc_step_ = 0;
};

}  // namespace utra
