#pragma once

#include <atomic>
#include <deque>

#include "station/node_b/user.hpp"
#include "utra/station/jobs.hpp"

namespace utra {

/// The users of a Node B, and how a crew shares a slot of their work.
class UserRoster final : private SharedWork {
 public:
  /// Makes a user of each link that a sector serves.
  void enrol(std::deque<ControlledLink>& links, std::deque<Sector>& sectors, const NetworkConfig& network,
             StationObserver& observer);

  [[nodiscard]] std::deque<User>& all() { return users_; }

  /// Takes the slot that the sectors have received, and adds to the one that they have open.
  void run_slot(Crew& crew);

 private:
  void take_part(int thread) override;
  void try_user(std::size_t index, int thread);

  std::deque<User> users_;
  std::vector<std::atomic<bool>> taken_;
  int threads_ = 1;
};

}  // namespace utra
