#include "web/server.hpp"

#include <gtest/gtest.h>

#include <deque>
#include <future>

#include "support/web_client.hpp"
#include "utra/core/errors.hpp"

namespace utra::test {
namespace {

class WebServer : public ::testing::Test {
 protected:
  WebClient client() { return WebClient(server.url()); }

  web::Server server{"0", std::nullopt, "<p>page"};
};

TEST_F(WebServer, ServesItsRoutesOnLoopback) {
  EXPECT_TRUE(server.url().starts_with("http://127.0.0.1:"));
  server.publish("[1]");
  EXPECT_EQ(client().ask("GET /").body, "<p>page");
  EXPECT_EQ(client().ask("GET /api/state").body, "[1]");
  auto answer = std::async(std::launch::async, [&] { return client().control("[2]"); });
  while (answer.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready) {
    server.answer([](const std::string& body) { return web::Reply{202, body + body}; });
  }
  const WebAnswer given = answer.get();
  EXPECT_EQ(given.status, 202);
  EXPECT_EQ(given.body, "[2][2]");
}

TEST_F(WebServer, RefusesWithTheRightStatus) {
  EXPECT_EQ(client().exchange("hello\r\n\r\n").status, 400);
  EXPECT_EQ(client().exchange("GET / HTTP/1.1\r\nHost: other.example\r\n\r\n").status, 403);
  EXPECT_EQ(client().open_stream("Origin: http://other.example\r\n"), 403);
  EXPECT_EQ(client().ask("GET /other").status, 404);
  EXPECT_EQ(client().ask("GET /api/control").status, 405);
  EXPECT_EQ(client().control(std::string(4097, ' ')).status, 413);
  EXPECT_EQ(client().ask("GET /", "Long: " + std::string(9000, 'a') + "\r\n").status, 413);
  EXPECT_EQ(client().ask("POST /api/control", "Content-Type: text/plain\r\n", "{}").status, 415);
  EXPECT_EQ(client().ask("GET /api/stream").status, 426);
}

TEST_F(WebServer, BoundsItsStreamsAndConnections) {
  std::deque<WebClient> clients;
  for (int n = 0; n < 8; ++n) {
    ASSERT_EQ(clients.emplace_back(server.url()).open_stream(), 101);
  }
  EXPECT_EQ(clients.emplace_back(server.url()).open_stream(), 503);
  for (int n = 0; n < 32; ++n) {
    clients.emplace_back(server.url());
  }
  EXPECT_EQ(client().ask("GET /").status, 0);
}

TEST_F(WebServer, AClientThatDoesNotReadLosesStatesAndHoldsUpNobody) {
  constexpr int states = 60;
  WebClient slow(server.url());
  WebClient quick(server.url());
  for (WebClient* one : {&slow, &quick}) {
    ASSERT_EQ(one->open_stream(), 101);
    EXPECT_EQ(one->next_message(), "{}\n");
  }
  for (int n = 1; n <= states; ++n) {
    server.publish(std::to_string(n) + std::string(100000, ' '));
    ASSERT_EQ(std::stoi(quick.next_message()), n);
  }
  int received = 1;
  while (std::stoi(slow.next_message()) < states) {
    ++received;
  }
  EXPECT_LT(received, states / 2);
}

TEST_F(WebServer, RefusesAnAddressThatIsBadOrTakenOrOpenWithoutAToken) {
  for (const char* address : {"0.0.0.0:0", "70000", "scenario.toml", "127.0.0.1:"}) {
    EXPECT_THROW(web::Server(address, std::nullopt, ""), InputError) << address;
  }
  const std::string url = server.url();
  EXPECT_THROW(web::Server(std::to_string(std::stoi(url.substr(url.rfind(':') + 1))), std::nullopt, ""), IoError);
}

}  // namespace
}  // namespace utra::test
