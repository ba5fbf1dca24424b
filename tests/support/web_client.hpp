#pragma once

#include <string>

namespace utra::test {

struct WebAnswer {
  int status = 0;  ///< 0 if the server closed without one.
  std::string body;
};

/// One connection to the loopback port of a server's URL.
class WebClient {
 public:
  explicit WebClient(const std::string& url);
  WebClient(const WebClient&) = delete;
  WebClient& operator=(const WebClient&) = delete;
  ~WebClient();

  /// `request` is as "GET /", and each of the further `headers` ends in CR LF.
  WebAnswer ask(const std::string& request, const std::string& headers = "", const std::string& body = "");
  WebAnswer exchange(const std::string& bytes);
  WebAnswer control(const std::string& json);

  /// Returns the status, which is 101 for an open stream.
  int open_stream(const std::string& headers = "");
  std::string next_message();

 private:
  [[nodiscard]] std::string read(std::size_t count) const;

  int socket_;
};

}  // namespace utra::test
