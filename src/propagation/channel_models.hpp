#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "utra/core/random.hpp"

namespace utra {

struct ChannelModel {
  enum class Kind { fixed, rayleigh, moving, birth_death };
  struct Path {
    double delay_ns;
    double power_db;
  };

  std::string_view name;
  Kind kind;
  double speed_kmh;
  std::vector<Path> paths;
  bool orthogonal = false;  ///< The antennas have the phases of [1 j; 1 -j], not random ones.
};

/// Throws InputError for an unknown name.
const ChannelModel& channel_model(std::string_view name);

/// The delays of a model's paths over time.
class PathDelays {
 public:
  PathDelays(const ChannelModel& model, Random random);

  /// Time must not go back.
  double delay_s(std::size_t path, double time_s);

 private:
  void jump();

  const ChannelModel* model_;
  Random random_;
  std::array<int, 2> grid_points_{};
  std::int64_t jumps_ = 0;
};

}  // namespace utra
