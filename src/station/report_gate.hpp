#pragma once

#include <vector>

#include "utra/station/reports.hpp"

namespace utra {

/// Passes on the reports of one link, or holds them while another thread than the observer's works on it.
class ReportGate final : public StationObserver {
 public:
  /// `capacity` is the most that a slot can bring.
  ReportGate(StationObserver& observer, std::size_t capacity) : observer_(observer) { held_.reserve(capacity); }

  void report(const Report& report) override { holding_ ? held_.push_back(report) : observer_.report(report); }

  ReceiverPicture* begin_picture(int link, Direction direction) override {
    return observer_.begin_picture(link, direction);
  }
  void end_picture(Direction direction) override { observer_.end_picture(direction); }

  void hold() { holding_ = true; }

  void release() {
    for (const Report& report : held_) {
      observer_.report(report);
    }
    held_.clear();
    holding_ = false;
  }

 private:
  StationObserver& observer_;
  std::vector<Report> held_;
  bool holding_ = false;
};

}  // namespace utra
