#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "utra/core/samples.hpp"
#include "utra/core/units.hpp"

namespace utra {

struct FoundCell {
  /// Primary code, 0..511.
  int scrambling_code = 0;
  /// Where the pulse of chip 0 of a frame peaks on the strongest path, in [0, samples_per_frame).
  /// If the sample clock drifts, this is the timing that holds at the first sample of the capture.
  double frame_start_samples = 0;
  /// The signal is at +offset.
  double frequency_offset_hz = 0;
  /// CPICH power, of all paths and both antennas, over the total power in the RRC band (TS 25.215 5.1.5).
  double ec_no_db = 0;
  bool has_sch = false;
};

struct CellSearchOptions {
  /// At most 50 kHz.
  double max_frequency_offset_hz = 22e3;
  /// When set, only this primary code is wanted.
  std::optional<int> scrambling_code;
  bool needs_sch = false;  ///< Leaves out the slow search on the CPICH alone.
};

/// The first stage of a search that came to nothing.
enum class SearchFailure { signal, synchronisation_codes, scrambling_code };

/// The cell search of TS 25.214 Annex C, and a search on the CPICH alone when that finds nothing.
/// It allocates and takes many slots' time, so it belongs on a worker thread.
/// It keeps its large buffers, since fresh pages cost as much as the search itself, but no knowledge of earlier
/// captures.
class CellSearcher {
 public:
  static constexpr int min_samples = samples_per_frame;
  static constexpr int preferred_samples = 3 * samples_per_frame;
  /// Samples beyond these are ignored.
  static constexpr int max_samples = 8 * samples_per_frame;

  /// Throws InputError for an option out of range.
  explicit CellSearcher(CellSearchOptions options = {});
  CellSearcher(CellSearcher&&) noexcept;
  CellSearcher& operator=(CellSearcher&&) noexcept;
  ~CellSearcher();

  /// Strongest first, each cell once. `capture` is raw baseband at 7.68 Msps, of any scale.
  /// Throws InputError if it is shorter than `min_samples`.
  std::vector<FoundCell> search(ConstIqSpan capture);

  /// Of the last search, if it found no cell.
  [[nodiscard]] SearchFailure failure() const;

 private:
  class Steps;
  std::unique_ptr<Steps> steps_;
};

}  // namespace utra
