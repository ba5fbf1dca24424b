#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "support/temporary_directory.hpp"

namespace utra::test {

struct Outcome {
  int status = 0;  ///< The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
};

/// A running `utraphy` or other command. It is killed if the test ends first.
class Program {
 public:
  struct Command {
    explicit Command(std::vector<std::string> all_words) : words(std::move(all_words)) {}
    std::vector<std::string> words;
  };

  explicit Program(Command command);
  /// A `launcher` is a command that gets the program and its arguments as further words.
  explicit Program(const std::vector<std::string>& arguments, const std::vector<std::string>& launcher = {});
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  void signal(int number) const;
  Outcome wait();

 private:
  TemporaryDirectory directory_;
  pid_t pid_ = 0;
};

inline Outcome utraphy(const std::vector<std::string>& arguments) {
  return Program(arguments).wait();
}

/// Runs a line of bash in a folder, with the program as $utraphy.
Outcome shell(const TemporaryDirectory& directory, const std::string& line);

std::string content_of(const std::filesystem::path& file);

}  // namespace utra::test
