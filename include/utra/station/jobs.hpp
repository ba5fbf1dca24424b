#pragma once

#include <atomic>

namespace utra {

/// Work that is too slow for the slot path, such as a cell search.
class Job {
 public:
  virtual ~Job() = default;
  virtual void run() = 0;

  /// For the runner's use.
  std::atomic<bool> finished = false;
};

/// Runs a station's jobs. This one does so at once; a real-time driver has one that uses a worker thread.
class JobRunner {
 public:
  virtual ~JobRunner() = default;

  virtual void start(Job& job) { job.run(); }

  /// The station asks at a fixed time after start(), and at each step from then on until the answer is true.
  virtual bool collect(Job& /*job*/) { return true; }
};

/// Work that any number of threads can do together, each taking parts until none is left.
class SharedWork {
 public:
  virtual ~SharedWork() = default;
  virtual void take_part(int thread) = 0;
};

/// The threads that a Node B shares its users among. This one is only the caller's.
class Crew {
 public:
  virtual ~Crew() = default;

  [[nodiscard]] virtual int threads() const { return 1; }

  /// The caller takes part as thread 0, and others may as 1 and up. It returns when all that did are through.
  virtual void share(SharedWork& work) { work.take_part(0); }
};

}  // namespace utra
