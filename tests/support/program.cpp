#include "support/program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <sstream>

namespace utra::test {

std::string content_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

namespace {

Program::Command command_of(const std::vector<std::string>& arguments, std::vector<std::string> words) {
  words.emplace_back(UTRAPHY_PROGRAM);
  words.insert(words.end(), arguments.begin(), arguments.end());
  return Program::Command(std::move(words));
}

}  // namespace

Outcome shell(const TemporaryDirectory& directory, const std::string& line) {
  return Program(Program::Command({"bash", "-ec", "cd \"$0\"; utraphy=$1; " + line, directory / "", UTRAPHY_PROGRAM}))
      .wait();
}

Program::Program(const std::vector<std::string>& arguments, const std::vector<std::string>& launcher)
    : Program(command_of(arguments, launcher)) {}

Program::Program(Command command) {
  std::vector<std::string>& words = command.words;
  std::vector<char*> argv(words.size() + 1);
  std::transform(words.begin(), words.end(), argv.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (directory_ / "out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (directory_ / "err").c_str(), O_WRONLY | O_CREAT, 0600);
  const int error = posix_spawnp(&pid_, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), words[0]);
  }
}

Program::~Program() {
  if (pid_ != 0) {
    signal(SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
}

void Program::signal(int number) const {
  kill(pid_, number);
}

Outcome Program::wait() {
  int status = 0;
  waitpid(pid_, &status, 0);
  pid_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), content_of(directory_ / "out"),
          content_of(directory_ / "err")};
}

}  // namespace utra::test
