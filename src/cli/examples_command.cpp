#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/require.hpp"
#include "core/text.hpp"
#include "lab/json.hpp"
#include "utra/lab/scenario.hpp"

namespace utra::cli {

ExitStatus examples(const ExamplesArguments& arguments) {
  Json json = Json::object();
  std::string text;
  for (const auto& [name, toml] : built_in_scenarios()) {
    if (!arguments.name || lower_case(*arguments.name) == name) {
      json[name] = toml;
      // Each starts with a comment.
      text += arguments.name ? toml : fmt::format("{:<20}{}\n", name, toml.substr(2, toml.find('\n') - 2));
    }
  }
  require(!text.empty(), "there is no built-in scenario \"{}\"; `utraphy examples` lists them",
          arguments.name.value_or(""));
  print_result(arguments.json ? dump({{"scenarios", json}}) : text);
  return success;
}

}  // namespace utra::cli
