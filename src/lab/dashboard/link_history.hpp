#pragma once

#include <deque>

#include "lab/json.hpp"

namespace utra {

/// What one link's reports add up to over some time.
struct LinkTally {
  struct Sum {
    double total = 0;
    double count = 0;
  };
  enum Figure { power_mw, sir, sir_target_db, block_errors, figures };

  void add(const Report& report);
  void add(const LinkTally& other);

  /// The mean, in dB for the first two figures. Null without a value.
  [[nodiscard]] Json mean(Direction direction, Figure figure) const;
  [[nodiscard]] Json to_json() const;

  std::array<std::array<Sum, figures>, 2> sums{};
};

/// Tallies in bins of time. When it is full it drops the oldest, or halves its resolution to keep them all.
class Trend {
 public:
  explicit Trend(bool keeps_all) : keeps_all_(keeps_all) {}

  void add(const Report& report);
  [[nodiscard]] Json to_json() const;

 private:
  bool keeps_all_;
  double bin_s_ = 0.05;
  std::int64_t first_bin_ = 0;
  std::deque<LinkTally> bins_;
};

/// The last slots of a link, one by one.
class RecentSlots {
 public:
  void add(const Report& report);
  [[nodiscard]] Json to_json() const;

 private:
  enum Column {
    uplink_sir,
    uplink_target,
    downlink_sir,
    downlink_target,
    uplink_tpc,
    downlink_tpc,
    w2,
    best_w2,
    columns
  };
  struct Row {
    std::int64_t slot_count = -1;
    std::array<std::optional<double>, columns> values;
  };

  Row& row(std::int64_t slot_count);

  std::vector<Row> rows_{1024};
  std::int64_t latest_received_ = 0;
};

}  // namespace utra
