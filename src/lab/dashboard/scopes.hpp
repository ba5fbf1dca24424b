#pragma once

#include "lab/dashboard/watched_station.hpp"
#include "lab/json.hpp"

namespace utra {

/// The pictures of one direction that are made of samples and of its receiver's insides.
class Scopes {
 public:
  void add_spectrum(const Snapshot& snapshot);

  /// `frame_start_samples` is on the snapshot's clock, and right to a sample.
  void add_code_powers(const Snapshot& snapshot, int scrambling_code, double frame_start_samples, double frequency_hz);

  void set_picture(const ReceiverPicture& picture) { picture_ = picture; }
  [[nodiscard]] const std::optional<ReceiverPicture>& picture() const { return picture_; }

  [[nodiscard]] Json to_json() const;

 private:
  std::vector<double> spectrum_mw_;
  std::vector<double> code_shares_;
  std::optional<ReceiverPicture> picture_;
};

}  // namespace utra
