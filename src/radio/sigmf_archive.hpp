#pragma once

#include "radio/dataset.hpp"

namespace utra {

/// By its name: .sigmf, or that with .gz, .xz, .zst or .zip after it.
bool is_sigmf_archive(const std::filesystem::path& path);

/// The archive's one recording. Throws InputError.
Dataset read_sigmf_archive(const std::filesystem::path& path);

}  // namespace utra
