#pragma once

#include "utra/core/units.hpp"
#include "utra/station/reports.hpp"

namespace utra {

/// Labels what a part of a station reports with its link, its direction and the station's time.
class Reporter {
 public:
  Reporter(StationObserver& observer, const SampleTime& clock, int link, Direction direction,
           std::optional<int> cell = {})
      : observer_(&observer), clock_(&clock), link_(link), direction_(direction), cell_(cell) {}

  [[nodiscard]] Reporter about(int link, Direction direction) const {
    return {*observer_, *clock_, link, direction, cell_};
  }
  [[nodiscard]] Reporter from_cell(int cell) const { return {*observer_, *clock_, link_, direction_, cell}; }

  /// An event counts as the UE's if the direction is the downlink, and as the network's otherwise.
  void event(const char* name, Event::Detail a = {}, Event::Detail b = {}, Event::Detail c = {},
             Event::Detail d = {}) const {
    (*this)(Event{name, {a, b, c, d}});
  }

  template <typename Content>
  void operator()(const Content& content) const {
    observer_->report({link_, direction_, content, static_cast<double>(*clock_) / sample_rate_hz, cell_});
  }

  /// Calls `draw` if the observer wants a picture.
  template <typename Draw>
  void picture(Draw draw) const {
    if (ReceiverPicture* picture = observer_->begin_picture(link_, direction_)) {
      draw(*picture);
      observer_->end_picture(direction_);
    }
  }

 private:
  StationObserver* observer_;
  const SampleTime* clock_;
  int link_;
  Direction direction_;
  std::optional<int> cell_;
};

/// Holds a link's state and reports its changes.
class ReportedState {
 public:
  ReportedState(const Reporter& report, LinkState first) : report_(report), state_(first) {}

  [[nodiscard]] LinkState get() const { return state_; }

  void set(LinkState state) {
    if (state != state_) {
      state_ = state;
      report_(StateChange{state});
    }
  }

 private:
  Reporter report_;
  LinkState state_;
};

}  // namespace utra
