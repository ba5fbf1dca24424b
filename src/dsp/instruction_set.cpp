#include "dsp/instruction_set.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cctype>

#include "core/require.hpp"

namespace utra {
namespace {

constexpr std::string_view plain_name = "plain";

std::string name_of(std::int64_t target) {
  if (target == HWY_AVX3) {
    return "avx512";
  }
  std::string name = hwy::TargetName(target);
  std::transform(name.begin(), name.end(), name.begin(), [](unsigned char c) { return std::tolower(c); });
  return name;
}

/// Asked once, before any set is disabled.
const std::vector<std::int64_t>& host_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

}  // namespace

std::vector<std::string> supported_instruction_sets() {
  std::vector<std::string> names;
  for (const std::int64_t target : host_targets()) {
    names.push_back(name_of(target));
  }
  names.emplace_back(plain_name);
  return names;
}

void use_instruction_set(std::string_view name) {
  const auto names = supported_instruction_sets();
  const auto found = std::find(names.begin(), names.end(), name);
  require(found != names.end(), "this host has no instruction set \"{}\"; it has {}", name, fmt::join(names, ", "));
  plain_kernels_forced = name == plain_name;
  // Highway numbers its targets best first, one bit each. It binds its dispatch table at the next kernel call.
  hwy::SetSupportedTargetsForTest(plain_kernels_forced ? 0 : host_targets()[found - names.begin()]);
}

std::string active_instruction_set() {
  return plain_kernels_forced ? std::string(plain_name) : name_of(hwy::SupportedAndGeneratedTargets().front());
}

}  // namespace utra
