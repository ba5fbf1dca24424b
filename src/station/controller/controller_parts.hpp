#pragma once

#include <deque>

#include "station/controller/controlled_link.hpp"
#include "utra/station/controller.hpp"

namespace utra {

struct Controller::Parts {
  void change_loops(int link, const LoopChange& change);

  NetworkConfig config;
  std::deque<ControlledLink> links;
};

}  // namespace utra
