#pragma once

#include <atomic>

#include "runtime/block_ring.hpp"
#include "runtime/order_box.hpp"
#include "utra/station/reports.hpp"

namespace utra {

/// The key of an order is the link.
struct PictureBoxes {
  OrderBox<ReceiverPicture>& of(Direction direction) { return direction == Direction::uplink ? uplink : downlink; }

  OrderBox<ReceiverPicture> uplink;
  OrderBox<ReceiverPicture> downlink;
};

/// Carries one station's reports off its slot path.
class ReportQueue final : public StationObserver {
 public:
  /// Holds about three seconds of reports.
  explicit ReportQueue(std::size_t links, PictureBoxes* pictures = nullptr)
      : ring_(10000 * links + 1, {}), pictures_(pictures) {}

  void report(const Report& report) override {
    if (Report* slot = ring_.try_begin_write()) {
      *slot = report;
      ring_.end_write();
    } else {
      ++lost_;
    }
  }

  ReceiverPicture* begin_picture(int link, Direction direction) override {
    return pictures_ != nullptr ? pictures_->of(direction).begin_filling(link) : nullptr;
  }
  void end_picture(Direction direction) override { pictures_->of(direction).end_filling(); }

  template <typename Consume>
  void drain(Consume consume) {
    while (const Report* next = ring_.try_begin_read()) {
      const Report report = *next;
      ring_.end_read();
      consume(report);
    }
  }

  /// Reports that found the queue full.
  [[nodiscard]] std::int64_t lost() const { return lost_; }

 private:
  BlockRing<Report> ring_;
  PictureBoxes* pictures_;
  std::atomic<std::int64_t> lost_ = 0;
};

}  // namespace utra
