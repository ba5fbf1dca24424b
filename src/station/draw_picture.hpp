#pragma once

#include "modem/rake/rake.hpp"
#include "modem/soft_frame.hpp"
#include "utra/station/picture.hpp"

namespace utra {

inline void draw_picture(ReceiverPicture& picture, int cell, const Rake& rake, const SoftFrame& frame) {
  picture.cell = cell;
  picture.frame_start_samples = rake.first_path_position(rake.step() - floor_mod(rake.step(), steps_per_frame));
  picture.delay_profile = rake.searcher().profile();
  picture.first_delay_samples = rake.searcher().start_samples();
  picture.fingers = 0;
  for (const Finger& finger : rake.fingers().fingers) {
    if (finger.active) {
      picture.finger_delays_samples[picture.fingers++] = finger.delay_samples;
    }
  }
  picture.soft_bit_count = static_cast<int>(std::min(frame.data.size(), picture.soft_bits.size()));
  std::copy_n(frame.data.begin(), picture.soft_bit_count, picture.soft_bits.begin());
}

}  // namespace utra
