#include <gtest/gtest.h>

#include <utility>

#include "runtime/report_queue.hpp"
#include "runtime/slot_scheduler.hpp"
#include "runtime/thread_crew.hpp"
#include "runtime/worker.hpp"

namespace utra {
namespace {

TEST(BlockRing, CarriesEveryBlockInOrderAndThenCloses) {
  BlockRing<int> ring(3, 0);
  const std::jthread writer([&] {
    for (int value = 0; value < 2000; ++value) {
      ring.begin_write() = value;
      ring.end_write();
    }
    ring.close();
  });
  int expected = 0;
  while (const int* value = ring.begin_read()) {
    EXPECT_EQ(*value, expected++);
    ring.end_read();
  }
  EXPECT_EQ(expected, 2000);
  EXPECT_EQ(ring.begin_read(), nullptr);
}

/// The first part that thread 0 takes waits for a helper, so that one has to join.
struct CountedParts : SharedWork {
  void take_part(int thread) override {
    for (std::size_t part = next++; part < done.size(); part = next++) {
      ++done[part];
      if (thread > 0) {
        helped = true;
      }
      while (!helped) {
        std::this_thread::yield();
      }
    }
  }

  std::atomic<std::size_t> next = 0;
  std::atomic<bool> helped = false;
  std::array<int, 40> done{};
};

TEST(ThreadCrew, SharesEachPartOutOnceAndWaitsForAll) {
  ThreadCrew crew(3);
  CountedParts work;
  for (int round = 1; round <= 300; ++round) {
    work.next = 0;
    crew.share(work);
    ASSERT_EQ(std::count(work.done.begin(), work.done.end(), round), work.done.size());
  }
  EXPECT_GT(crew.stop(), 0);
}

TEST(ReportQueue, CountsWhatDoesNotFit) {
  ReportQueue queue(0);
  queue.report({.link = 1});
  queue.report({.link = 2});
  std::vector<int> links;
  queue.drain([&](const Report& report) { links.push_back(report.link); });
  EXPECT_EQ(links, std::vector{1});
  EXPECT_EQ(queue.lost(), 1);
}

TEST(DurationHistogram, GivesPercentilesAndTheWorst) {
  DurationHistogram histogram;
  for (int us = 1; us <= 99; ++us) {
    histogram.add((us - 0.5) * 1e-6);
  }
  histogram.add(0.5);
  EXPECT_EQ(histogram.percentile_us(0.5), 50);
  EXPECT_EQ(histogram.percentile_us(0.99), 99);
  EXPECT_EQ(histogram.percentile_us(0.999), 500000);
}

TEST(Worker, CountsALateJobOnce) {
  struct GatedJob : Job {
    void run() override { gate.wait(); }
    Semaphore gate;
  } job;
  Worker worker(false);
  worker.start(job);
  EXPECT_FALSE(worker.collect(job));
  EXPECT_FALSE(worker.collect(job));
  job.gate.post();
  worker.stop();
  EXPECT_TRUE(worker.collect(job));
  EXPECT_EQ(worker.late_jobs(), 1);
}

/// Notes each call: a capital letter if it had samples.
struct CallLog : Station {
  [[nodiscard]] int receive_antennas() const override { return 1; }
  [[nodiscard]] int transmit_antennas() const override { return 1; }
  [[nodiscard]] int lead_slots() const override { return 2; }
  void receive(std::span<const ConstIqSpan> antennas) override { calls += antennas.empty() ? 'r' : 'R'; }
  void transmit(std::span<const IqSpan> antennas) override { calls += antennas.empty() ? 't' : 'T'; }

  std::string calls;
};

TEST(SlotScheduler, SkipsALateSlotButKeepsTheStationsTime) {
  CallLog station;
  SampleTime now = 0;
  SlotScheduler scheduler(station, [&](SampleTime time) { return static_cast<double>(now - time) / sample_rate_hz; });
  const auto run_at = [&](SampleTime time) {
    AntennaBlock received(1, steps_per_slot);
    AntennaBlock transmitted(1, steps_per_slot);
    now = time;
    scheduler.run_slot(transmitted, received);
    EXPECT_EQ(station.calls.size(), 2 * steps_per_slot);
    return std::exchange(station.calls, "").substr(0, 2) + (transmitted.lost ? " lost" : "");
  };
  // Slot n's output is due two slots and a step after that slot began to arrive.
  EXPECT_EQ(run_at(2 * samples_per_slot + samples_per_step), "RT");
  EXPECT_EQ(run_at(3 * samples_per_slot + samples_per_step + 1), "Rt lost");
  EXPECT_EQ(run_at(100 * samples_per_slot), "rt lost");
  EXPECT_EQ(scheduler.costs().deadline_misses, 2);
}

}  // namespace
}  // namespace utra
