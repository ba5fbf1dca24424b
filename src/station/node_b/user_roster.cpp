#include "station/node_b/user_roster.hpp"

namespace utra {

void UserRoster::enrol(std::deque<ControlledLink>& links, std::deque<Sector>& sectors, const NetworkConfig& network,
                       StationObserver& observer) {
  const auto served = [&](const ControlledLink& link) {
    return std::ranges::any_of(sectors, [&](const Sector& sector) { return sector.serves(link.schedule()); });
  };
  const auto count = static_cast<int>(std::ranges::count_if(links, served));
  for (ControlledLink& link : links) {
    if (served(link)) {
      users_.emplace_back(link, sectors, network, observer, Stagger{static_cast<int>(users_.size()), count});
    }
  }
  taken_ = std::vector<std::atomic<bool>>(users_.size());
}

void UserRoster::run_slot(Crew& crew) {
  threads_ = crew.threads();
  crew.share(*this);
  for (std::size_t index = 0; index < users_.size(); ++index) {
    users_[index].release_reports();
    taken_[index].store(false, std::memory_order_relaxed);
  }
}

// Each thread starts on a range of its own, so that users seldom change caches, and then helps from the others' ends.
void UserRoster::take_part(int thread) {
  const std::size_t count = users_.size();
  for (std::size_t index = count * thread / threads_; index < count * (thread + 1) / threads_; ++index) {
    try_user(index, thread);
  }
  for (std::size_t index = count; threads_ > 1 && index-- > 0;) {
    try_user(index, thread);
  }
}

void UserRoster::try_user(std::size_t index, int thread) {
  std::atomic<bool>& taken = taken_[index];
  if (threads_ == 1 || (!taken.load(std::memory_order_relaxed) && !taken.exchange(true, std::memory_order_relaxed))) {
    users_[index].run_slot(thread);
  }
}

}  // namespace utra
