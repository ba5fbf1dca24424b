#include "lab/dashboard/page.hpp"

#include <map>

namespace utra {

std::string page_with(const Json& report) {
  std::map<std::string, std::string> parts{
#include "page_files.inc"
  };
  // No text of a user's can then end the element that holds it.
  for (const char letter : dump(report, -1)) {
    parts["report"] += letter == '<' ? "\\u003c" : std::string(1, letter);
  }
  std::string page;
  std::string_view rest = parts.at("page.html");
  for (std::size_t start = 0; (start = rest.find("{{")) != std::string_view::npos;) {
    const std::size_t end = rest.find("}}", start);
    page.append(rest.substr(0, start)).append(parts.at(std::string(rest.substr(start + 2, end - start - 2))));
    rest.remove_prefix(end + 2);
  }
  return page.append(rest);
}

}  // namespace utra
