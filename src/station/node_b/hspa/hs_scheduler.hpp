#pragma once

#include "station/node_b/cell_service.hpp"

namespace utra {

/// A share of a subframe. The power goes with the codes.
struct HsOffer {
  int first_code = 1;
  int codes = 0;

  unsigned free_controls = 0;  ///< A bit for each HS-SCCH.
};

/// A UE, as the scheduler sees it.
class HsCandidate {
 public:
  struct Bid {
    bool urgent = false;  ///< It is served first: a retransmission, an order, or a block for the cell's first code.
    int least_codes = 1;
    double rate = 1;     ///< What its channel could carry, on any scale that all share.
    bool paged = false;  ///< Its UE wakes up for this subframe alone, so it goes before even the urgent ones.
  };

  struct Use {
    std::optional<int> control;
    int bits = 0;
  };

  virtual ~HsCandidate() = default;

  /// Called for each subframe in turn, before its HS-SCCH starts.
  virtual std::optional<Bid> bid(std::int64_t subframe) = 0;
  virtual std::optional<Use> take(std::int64_t subframe, const HsOffer& offer) = 0;
};

/// Shares a cell's HS-PDSCH codes and power among its UEs: in each subframe, as many of them as it has HS-SCCHs.
/// It adds no chips, as each UE's sender does that on its own thread.
class HsScheduler final : public CellService {
 public:
  explicit HsScheduler(const CellHsdpaConfig& config) : config_(config) {}

  /// It must stay in place for as long as the cell runs.
  void enrol(HsCandidate& candidate);

  void add_step(CodeSum& sum, const FramePosition& position) override;

 private:
  struct Entry {
    HsCandidate* candidate;
    double mean_bits = 1;
    std::int64_t last_subframe = -1;
    HsCandidate::Bid bid;
    double priority = 0;
  };

  void rank(std::int64_t subframe);

  const CellHsdpaConfig& config_;
  std::vector<Entry> entries_;
  std::vector<Entry*> ranked_;
};

}  // namespace utra
