#include "modem/search/cell_searcher.hpp"

#include "core/require.hpp"
#include "modem/search/channel_canceller.hpp"
#include "modem/search/cpich_search.hpp"
#include "modem/search/group_search.hpp"
#include "modem/search/sch_canceller.hpp"
#include "utra/codes/scrambling.hpp"

namespace utra {
namespace {

constexpr double frequency_limit_hz = 50e3;
/// Step 3 is the dear one, so a list of candidates is given up after this many have failed it. Remnants of a strong
/// cell can look clear, and so clear candidates have more turns; so has a single code, which costs less than a group.
constexpr int few_failures = 2;
constexpr int many_failures = 6;
/// On noise, the best candidate of step 2 usually stays below this.
constexpr double clear_significance = 19;
constexpr double sure_significance = 2 * clear_significance;
/// A cell this strong is most of the signal, so the CPICH search has little hope of another.
constexpr double dominant_ec_no_db = -12;
/// A cell weaker than this is a small part of the signal and hides no other.
constexpr double masking_ec_no_db = -18;

struct Cell {
  CellMeasurement measured;
  bool has_sch = false;
};

std::optional<int> group_of(std::optional<int> code) {
  return code ? std::optional(*code / primary_codes_per_group) : std::nullopt;
}

/// A frame that starts on the first sample should not be reported a whole frame later for a small error.
double first_frame_start(double start_samples) {
  constexpr double tolerance_samples = 0.2;
  const double frames = std::floor((start_samples + tolerance_samples) / samples_per_frame);
  return std::max(0.0, start_samples - frames * samples_per_frame);
}

}  // namespace

/// The order of the steps, and the cells that they have found in the current capture.
class CellSearcher::Steps {
 public:
  explicit Steps(const CellSearchOptions& options)
      : needs_sch_(options.needs_sch),
        wanted_(options.scrambling_code),
        slot_search_(options.max_frequency_offset_hz),
        verifier_(options.max_frequency_offset_hz) {}

  std::vector<FoundCell> run(ConstIqSpan raw) {
    cells_.clear();
    amplitude_left_ = 1;
    capture_.load(raw);
    failure = capture_.is_blank() ? SearchFailure::signal : SearchFailure::synchronisation_codes;
    if (capture_.is_blank()) {
      return {};
    }
    search_on_sch();
    if (!needs_sch_ && (wanted_ ? !has_wanted_cell() : cells_.empty())) {
      search_on_cpich();
    }
    std::vector<FoundCell> found;
    for (const auto& [cell, has_sch] : cells_) {
      if (!wanted_ || cell.scrambling_code == *wanted_) {
        found.push_back({cell.scrambling_code, first_frame_start(cell.timing.start_samples), cell.frequency_hz,
                         cell.ec_no_db, has_sch});
      }
    }
    return found;
  }

  SearchFailure failure = SearchFailure::signal;

 private:
  [[nodiscard]] bool has_cell(int code) const {
    return std::any_of(cells_.begin(), cells_.end(),
                       [code](const Cell& cell) { return cell.measured.scrambling_code == code; });
  }
  [[nodiscard]] bool has_wanted_cell() const { return wanted_ && has_cell(*wanted_); }

  void search_on_sch() {
    round_due_ = false;
    const std::vector<SlotCandidate> first = slot_search_.search(capture_);
    try_candidates(first, wanted_);
    if (wanted_ && cells_.empty() && !first.empty() &&
        search_group(capture_, first.front(), std::nullopt).significance > clear_significance) {
      // Another cell stands out. It has to be known before the wanted one can be sought beneath it.
      try_candidates({first.front()}, std::nullopt);
    }
    while (round_due_ && !has_wanted_cell()) {
      round_due_ = false;
      const CellMeasurement& anchor = cells_.front().measured;
      std::vector<SlotCandidate> candidates =
          slot_search_.search_coherently(capture_, anchor.frequency_hz, anchor.timing.drift);
      const std::vector<SlotCandidate> others = slot_search_.search(capture_);
      candidates.insert(candidates.end(), others.begin(), others.end());
      try_candidates(candidates, wanted_);
    }
  }

  /// Steps 2 and 3, in the order of step 2's significance.
  void try_candidates(const std::vector<SlotCandidate>& candidates, std::optional<int> only_code) {
    std::vector<std::pair<SlotCandidate, GroupCandidate>> ranked;
    ranked.reserve(candidates.size());
    for (const SlotCandidate& candidate : candidates) {
      ranked.emplace_back(candidate, search_group(capture_, candidate, group_of(only_code)));
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.second.significance > b.second.significance; });
    const std::size_t known = cells_.size();
    int failures = 0;
    for (auto [slot, group] : ranked) {
      if (cells_.size() > known && group.significance > clear_significance) {
        // It may have been an echo or a sidelobe of what has been cancelled since.
        group = search_group(capture_, slot, group_of(only_code));
        if (group.significance <= clear_significance) {
          continue;
        }
      }
      const bool clear = group.significance > clear_significance;
      if ((round_due_ && !clear) || failures >= (clear || only_code ? many_failures : few_failures) ||
          has_wanted_cell()) {
        return;
      }
      failure = group.significance > sure_significance ? SearchFailure::scrambling_code : failure;
      failures += try_codes(group, only_code) ? 0 : 1;
    }
  }

  /// After a success the rest of the group is tried again, on a cleaner capture: sectors of one site can share group
  /// and timing, and then no SCH tells of the weaker.
  bool try_codes(const GroupCandidate& candidate, std::optional<int> only_code) {
    const std::size_t known = cells_.size();
    while (const std::optional<Detection> detection = find_new_code(candidate, only_code)) {
      cells_.push_back({measure(*detection), true});
      if (has_wanted_cell()) {
        break;
      }
      cancel(cells_.back().measured);
    }
    return cells_.size() > known;
  }

  std::optional<Detection> find_new_code(const GroupCandidate& candidate, std::optional<int> only_code) {
    verifier_.load(capture_, candidate.timing, max_samples / samples_per_slot);
    const int first = candidate.group * primary_codes_per_group;
    for (int code = only_code.value_or(first); code <= only_code.value_or(first + primary_codes_per_group - 1);
         ++code) {
      if (has_cell(code)) {
        continue;
      }
      if (const auto detection = verifier_.verify(code, downlink_scrambling_code(primary_code_number(code)).span())) {
        return detection;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] CellMeasurement measure(const Detection& detection) const {
    CellMeasurement cell = measure_cell(capture_, detection);
    cell.ec_no_db -= db_from_power(amplitude_left_ * amplitude_left_);
    return cell;
  }

  void cancel(const CellMeasurement& cell) {
    const bool masking = cell.ec_no_db > masking_ec_no_db;
    if (masking) {
      amplitude_left_ *= cancel_channels(capture_, cell);
    }
    cancel_sch(capture_, cell);
    // Even a weak first cell gives the frequency for a coherent search.
    round_due_ = round_due_ || masking || cells_.size() == 1;
  }

  void search_on_cpich() {
    // With one code to try there is time to look deeper.
    const int distances = wanted_ ? 6 : 2;
    const int timings = wanted_ ? 6 : 1;
    if (!cpich_search_) {
      cpich_search_.emplace(distances);
    }
    cpich_search_->load(capture_);
    for (int code = wanted_.value_or(0); code <= wanted_.value_or(primary_scrambling_codes - 1); ++code) {
      const IqBuffer chips = downlink_scrambling_code(primary_code_number(code));
      for (const CellTiming& timing : cpich_search_->best_timings(chips.span(), timings)) {
        verifier_.load(capture_, timing, CpichSearch::max_slots);
        if (const auto detection = verifier_.verify(code, chips.span())) {
          const CellMeasurement cell = measure(*detection);
          cells_.push_back({cell, shows_sch(cell)});
          if (cell.ec_no_db > dominant_ec_no_db) {
            return;
          }
          break;
        }
      }
    }
  }

  /// An SCH too weak to be found can still be seen once the timing is known.
  [[nodiscard]] bool shows_sch(const CellMeasurement& cell) const {
    constexpr double least_significance = 7;
    const auto shows = [&](bool coherent) {
      const GroupCandidate best =
          search_group(capture_, {cell.timing, cell.frequency_hz, coherent}, group_of(cell.scrambling_code));
      return best.timing.start_samples == cell.timing.start_samples && best.significance > least_significance;
    };
    return shows(false) || shows(true);
  }

  bool needs_sch_;
  std::optional<int> wanted_;
  SearchCapture capture_;
  SlotSearch slot_search_;
  CodeVerifier verifier_;
  std::optional<CpichSearch> cpich_search_;
  std::vector<Cell> cells_;
  /// Step 1 is to run again.
  bool round_due_ = false;
  /// What cancellation has left of the cells that are yet to be found.
  double amplitude_left_ = 1;
};

CellSearcher::CellSearcher(CellSearchOptions options) {
  require(options.max_frequency_offset_hz >= 0 && options.max_frequency_offset_hz <= frequency_limit_hz,
          "the cell search covers frequency offsets of 0..{} Hz, not {}", frequency_limit_hz,
          options.max_frequency_offset_hz);
  const int code = options.scrambling_code.value_or(0);
  require(code >= 0 && code < primary_scrambling_codes, "primary scrambling code {} is outside 0..{}", code,
          primary_scrambling_codes - 1);
  steps_ = std::make_unique<Steps>(options);
}

CellSearcher::CellSearcher(CellSearcher&&) noexcept = default;
CellSearcher& CellSearcher::operator=(CellSearcher&&) noexcept = default;
CellSearcher::~CellSearcher() = default;

SearchFailure CellSearcher::failure() const {
  return steps_->failure;
}

std::vector<FoundCell> CellSearcher::search(ConstIqSpan capture) {
  require(capture.size >= min_samples, "the cell search needs {} samples (one frame), not {}", min_samples,
          capture.size);
  std::vector<FoundCell> found = steps_->run(capture.first(std::min<std::size_t>(capture.size, max_samples)));
  std::stable_sort(found.begin(), found.end(),
                   [](const FoundCell& a, const FoundCell& b) { return a.ec_no_db > b.ec_no_db; });
  return found;
}

}  // namespace utra
