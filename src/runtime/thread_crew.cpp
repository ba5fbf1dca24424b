#include "runtime/thread_crew.hpp"

#include <utility>

#include "runtime/clocks.hpp"

namespace utra {
namespace {

/// A helper that is on its last user is through sooner than a sleeping thread could be woken.
constexpr double longest_spin_s = 50e-6;

}  // namespace

ThreadCrew::ThreadCrew(int threads) {
  for (int thread = 1; thread < threads; ++thread) {
    Helper& helper = helpers_.emplace_back();
    helper.thread = std::thread([this, &helper, thread] { help(helper, thread); });
  }
}

ThreadCrew::~ThreadCrew() {
  stop();
}

double ThreadCrew::stop() {
  work_ = nullptr;
  double cpu_s = 0;
  for (Helper& helper : helpers_) {
    if (helper.thread.joinable()) {
      helper.called.post();
      helper.thread.join();
    }
    cpu_s += helper.cpu_s;
  }
  return cpu_s;
}

void ThreadCrew::share(SharedWork& work) {
  if (std::exchange(work_, &work) == nullptr) {
    pass_on_priority();
  }
  for (Helper& helper : helpers_) {
    helper.called.post();
  }
  work.take_part(0);
  for (Helper& helper : helpers_) {
    // One that has not woken yet is called off, so that a busy core delays nothing.
    if (!helper.called.try_wait()) {
      wait_for_one();
    }
  }
}

void ThreadCrew::wait_for_one() {
  for (const double end_s = wall_time_s() + longest_spin_s; wall_time_s() < end_s;) {
    if (finished_.try_wait()) {
      return;
    }
  }
  finished_.wait();
}

void ThreadCrew::pass_on_priority() {
  int policy = 0;
  sched_param parameters{};
  pthread_getschedparam(pthread_self(), &policy, &parameters);
  for (Helper& helper : helpers_) {
    pthread_setschedparam(helper.thread.native_handle(), policy, &parameters);
  }
}

void ThreadCrew::help(Helper& helper, int thread) {
  for (helper.called.wait(); work_ != nullptr; helper.called.wait()) {
    work_->take_part(thread);
    finished_.post();
  }
  helper.cpu_s = thread_time_s();
}

}  // namespace utra
