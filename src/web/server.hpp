#pragma once

#include <functional>
#include <memory>

#include "web/access_rules.hpp"

namespace utra::web {

/// Serves a page, the latest state, a stream of states, and requests for control, on a thread of its own.
/// No call waits for a client. docs/dashboard.md has the routes and limits.
class Server {
 public:
  /// `address` is "PORT" or "IP:PORT". Throws InputError for a bad one, or one beyond loopback without a token,
  /// and IoError if it cannot listen.
  Server(const std::string& address, const std::optional<std::string>& token, std::string page);
  ~Server();

  [[nodiscard]] std::string url() const;

  /// A client that is still busy with an older state gets only the latest.
  void publish(std::string state_json);

  /// Gives the body of each waiting request for control to `control`, on the caller's thread.
  void answer(const std::function<Reply(const std::string& body)>& control);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace utra::web
