#include "support/web_client.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace utra::test {

WebClient::WebClient(const std::string& url) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval patience{60, 0};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  const auto port = static_cast<std::uint16_t>(std::stoi(url.substr(url.rfind(':') + 1)));
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw std::system_error(errno, std::generic_category(), url);
  }
}

WebClient::~WebClient() {
  close(socket_);
}

std::string WebClient::read(std::size_t count) const {
  std::string bytes(count, 0);
  bytes.resize(count == 0 ? 0 : std::max<ssize_t>(recv(socket_, bytes.data(), count, MSG_WAITALL), 0));
  return bytes;
}

WebAnswer WebClient::exchange(const std::string& bytes) {
  send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  std::string head;
  while (!head.ends_with("\r\n\r\n")) {
    const std::string letter = read(1);
    if (letter.empty()) {
      return {};
    }
    head += letter;
  }
  const std::string length_name = "Content-Length:";
  const std::size_t length = head.find(length_name);
  return {std::stoi(head.substr(head.find(' '))),
          read(length == std::string::npos ? 0 : std::stoul(head.substr(length + length_name.size())))};
}

WebAnswer WebClient::ask(const std::string& request, const std::string& headers, const std::string& body) {
  return exchange(fmt::format("{} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {}\r\n{}\r\n{}", request, body.size(),
                              headers, body));
}

WebAnswer WebClient::control(const std::string& json) {
  return ask("POST /api/control", "Content-Type: application/json\r\n", json);
}

int WebClient::open_stream(const std::string& headers) {
  return ask("GET /api/stream", headers +
                                    "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                                    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n")
      .status;
}

// RFC 6455 5.2.
std::string WebClient::next_message() {
  std::string message;
  for (bool last = false; !last;) {
    const std::string head = read(2);
    last = (head.at(0) & 0x80) != 0;
    std::size_t size = head.at(1) & 0x7F;
    if (size >= 126) {
      for (const unsigned char byte : read(std::exchange(size, 0) == 126 ? 2 : 8)) {
        size = size << 8U | byte;
      }
    }
    message += read(size);
  }
  return message;
}

}  // namespace utra::test
