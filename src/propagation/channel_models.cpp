#include "propagation/channel_models.hpp"

#include <fmt/format.h>

#include <cmath>

#include "utra/core/errors.hpp"
#include "utra/propagation/channel_config.hpp"

namespace utra {
namespace {

using Kind = ChannelModel::Kind;

// The birth-death grid is -5..+5 us, moved here to 0..10 us so that no path comes before the signal.
constexpr int grid_size = 11;
constexpr double grid_step_s = 1e-6;
constexpr double jump_period_s = 0.191;

const std::vector<ChannelModel>& all_models() {
  using Paths = std::vector<ChannelModel::Path>;
  static const Paths case1{{0, 0}, {976, -10}};
  static const Paths case3{{0, 0}, {260, -3}, {521, -6}, {781, -9}};
  static const Paths vehicular_a{{0, 0}, {310, -1}, {710, -9}, {1090, -10}, {1730, -15}, {2510, -20}};
  static const std::vector<ChannelModel> models{
      {"static", Kind::fixed, 0, {{0, 0}}},
      {"rayleigh", Kind::rayleigh, 3, {{0, 0}}},
      {"case1", Kind::rayleigh, 3, case1},
      {"case2", Kind::rayleigh, 3, {{0, 0}, {976, 0}, {20000, 0}}},
      {"case3", Kind::rayleigh, 120, case3},
      {"bs_case4", Kind::rayleigh, 250, case3},
      {"ue_case4", Kind::rayleigh, 3, {{0, 0}, {976, 0}}},
      {"ue_case5", Kind::rayleigh, 50, case1},
      {"ue_case6", Kind::rayleigh, 250, case3},
      {"pa3", Kind::rayleigh, 3, {{0, 0}, {110, -9.7}, {190, -19.2}, {410, -22.8}}},
      {"pb3", Kind::rayleigh, 3, {{0, 0}, {200, -0.9}, {800, -4.9}, {1200, -8}, {2300, -7.8}, {3700, -23.9}}},
      {"va30", Kind::rayleigh, 30, vehicular_a},
      {"va120", Kind::rayleigh, 120, vehicular_a},
      {"moving", Kind::moving, 0, {{0, 0}, {0, 0}}},
      {"birth_death", Kind::birth_death, 0, {{0, 0}, {0, 0}}},
      {"static_orthogonal", Kind::fixed, 0, {{0, 0}}, true},
  };
  return models;
}

/// TS 25.104 B.3: B + A/2 (1 + sin wt), with A = 5 us, B = 1 us and w = 0.04 /s.
double moving_spacing_s(double time_s) {
  return 1e-6 + 2.5e-6 * (1 + std::sin(0.04 * time_s));
}

}  // namespace

std::vector<std::string> channel_model_names() {
  std::vector<std::string> names;
  for (const ChannelModel& model : all_models()) {
    names.emplace_back(model.name);
  }
  return names;
}

const ChannelModel& channel_model(std::string_view name) {
  for (const ChannelModel& model : all_models()) {
    if (model.name == name) {
      return model;
    }
  }
  throw InputError(fmt::format("no channel model \"{}\"; allowed: {}", name, fmt::join(channel_model_names(), ", ")));
}

PathDelays::PathDelays(const ChannelModel& model, Random random) : model_(&model), random_(random) {
  jump();
  jump();
  jumps_ = 0;
}

// TS 25.104 B.4: the paths take turns to jump, each to a point that the other does not hold.
void PathDelays::jump() {
  const std::size_t path = jumps_++ % 2;
  grid_points_[path] = (grid_points_[1 - path] + 1 + random_.below(grid_size - 1)) % grid_size;
}

double PathDelays::delay_s(std::size_t path, double time_s) {
  if (model_->kind == Kind::moving) {
    return path == 0 ? 0 : moving_spacing_s(time_s);
  }
  if (model_->kind == Kind::birth_death) {
    while (static_cast<double>(jumps_ + 1) * jump_period_s <= time_s) {
      jump();
    }
    return grid_points_[path] * grid_step_s;
  }
  return model_->paths[path].delay_ns * 1e-9;
}

}  // namespace utra
