#include "station/node_b/hspa/hs_scheduler.hpp"

#include <algorithm>
#include <bit>

namespace utra {
namespace {

constexpr double fairness_memory_subframes = 100;

}  // namespace

void HsScheduler::enrol(HsCandidate& candidate) {
  entries_.push_back({&candidate});
  ranked_.reserve(entries_.size());
}

void HsScheduler::rank(std::int64_t subframe) {
  ranked_.clear();
  for (Entry& entry : entries_) {
    entry.mean_bits = std::max(entry.mean_bits * (1 - 1 / fairness_memory_subframes), 1.0);
    if (const std::optional<HsCandidate::Bid> bid = entry.candidate->bid(subframe)) {
      entry.bid = *bid;
      entry.priority = config_.scheduling == HsScheduling::round_robin ? 0
                       : config_.scheduling == HsScheduling::max_cqi   ? bid->rate
                                                                       : bid->rate / entry.mean_bits;
      ranked_.push_back(&entry);
    }
  }
  std::ranges::sort(ranked_, {}, [](const Entry* entry) {
    return std::tuple(!entry->bid.paged, !entry->bid.urgent, -entry->priority, entry->last_subframe, entry);
  });
}

void HsScheduler::add_step(CodeSum& /*sum*/, const FramePosition& position) {
  if (position.step_in_frame % steps_per_subframe != 0) {
    return;
  }
  const std::int64_t subframe = position.slot_count / slots_per_subframe;
  rank(subframe);
  const int end_code = config_.first_code + config_.codes;
  HsOffer offer{.first_code = config_.first_code, .free_controls = (1U << config_.control_codes.size()) - 1};
  for (std::size_t n = 0; n < ranked_.size() && offer.free_controls != 0; ++n) {
    Entry& entry = *ranked_[n];
    const int left = end_code - offer.first_code;
    const int sharing = std::min(static_cast<int>(ranked_.size() - n), std::popcount(offer.free_controls));
    offer.codes = std::min(std::max((left + sharing - 1) / sharing, entry.bid.least_codes), left);
    if (const std::optional<HsCandidate::Use> use = entry.candidate->take(subframe, offer)) {
      // The power of the codes that it was offered is gone, whether it took them or not.
      offer.first_code = use->bits > 0 ? offer.first_code + offer.codes : offer.first_code;
      offer.free_controls &= use->control ? ~(1U << *use->control) : ~0U;
      entry.mean_bits += use->bits / fairness_memory_subframes;
      entry.last_subframe = subframe;
    }
  }
}

}  // namespace utra
