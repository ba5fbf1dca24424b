#pragma once

#include "radio/dataset.hpp"

namespace utra {

/// By the first bytes of a file.
bool starts_as_wav(std::string_view start);

/// A stereo WAV file, with I on the left and Q on the right. Throws InputError.
Dataset read_wav_header(const std::filesystem::path& path);

}  // namespace utra
