#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace utra {

/// The instruction sets that this host can run the kernels on, widest first; the last is "plain".
std::vector<std::string> supported_instruction_sets();

/// Makes every kernel use that set. Call it before any thread runs a kernel. Throws InputError for another name.
void use_instruction_set(std::string_view name);

std::string active_instruction_set();

/// True when the plain twins stand in for the Highway kernels.
inline bool plain_kernels_forced = false;

}  // namespace utra

/// Calls the kernel `name` of the active instruction set, in a file that has HWY_EXPORT(name) and plain::name.
#define UTRA_DISPATCH(name, ...) \
  (::utra::plain_kernels_forced ? plain::name(__VA_ARGS__) : HWY_DYNAMIC_DISPATCH(name)(__VA_ARGS__))
