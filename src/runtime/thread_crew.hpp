#pragma once

#include <deque>
#include <thread>

#include "runtime/semaphore.hpp"
#include "utra/station/jobs.hpp"

namespace utra {

/// Helper threads that sleep between slots. They run at the priority of the thread that first shares work with them.
class ThreadCrew final : public Crew {
 public:
  /// The caller counts as one of the `threads`.
  explicit ThreadCrew(int threads);
  ~ThreadCrew() override;

  [[nodiscard]] int threads() const override { return 1 + static_cast<int>(helpers_.size()); }
  void share(SharedWork& work) override;

  /// Ends the helpers, and returns the processor time that they have used.
  double stop();

 private:
  struct Helper {
    Semaphore called;
    double cpu_s = 0;
    std::thread thread;
  };

  void help(Helper& helper, int thread);
  void pass_on_priority();
  void wait_for_one();

  SharedWork* work_ = nullptr;  ///< None tells a helper to end.
  Semaphore finished_;
  std::deque<Helper> helpers_;
};

}  // namespace utra
