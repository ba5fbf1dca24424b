#include "web/access_rules.hpp"

#include <gtest/gtest.h>

#include "utra/core/errors.hpp"

namespace utra::web {
namespace {

using namespace std::chrono_literals;

unsigned status_of(AccessRules& rules, const RequestHead& request, std::chrono::milliseconds time = 1h) {
  return rules.check(request, std::chrono::steady_clock::time_point(time)).value_or(Reply{}).status;
}

TEST(AccessRules, TheHostMustNameThisServer) {
  AccessRules rules(std::nullopt);
  for (const char* host : {"127.0.0.1:8214", "LocalHost:9", "localhost"}) {
    EXPECT_EQ(status_of(rules, {.host = host, .local_address = "127.0.0.1"}), 200) << host;
  }
  for (const char* host : {"", "other.example:8214", "localhost.other.example", "127.0.0.1.example"}) {
    EXPECT_EQ(status_of(rules, {.host = host, .local_address = "127.0.0.1"}), 403) << host;
  }
  EXPECT_EQ(status_of(rules, {.host = "[::1]", .local_address = "[::1]"}), 200);
  EXPECT_EQ(status_of(rules, {.host = "localhost", .local_address = "192.0.2.1", .over_loopback = false}), 403);
}

TEST(AccessRules, AnOriginMustBeThePagesOwn) {
  AccessRules rules(std::nullopt);
  EXPECT_EQ(status_of(rules, {.host = "localhost:1", .origin = "http://localhost:1"}), 200);
  for (const char* origin : {"http://localhost:2", "http://other.example", "null", ""}) {
    EXPECT_EQ(status_of(rules, {.host = "localhost:1", .origin = origin}), 403) << origin;
  }
}

TEST(AccessRules, ATokenMustBeGivenWhole) {
  AccessRules rules("0123456789abcdef");
  EXPECT_EQ(status_of(rules, {.target = "/?token=0123456789abcdef", .host = "localhost"}), 200);
  EXPECT_EQ(status_of(rules, {.host = "localhost", .authorization = "Bearer 0123456789abcdef"}), 200);
  for (const char* target : {"/", "/?token=", "/?token=0123456789abcde", "/?token=0123456789abcdef0"}) {
    EXPECT_EQ(status_of(rules, {.target = target, .host = "localhost"}), 401) << target;
  }
  EXPECT_THROW(AccessRules("short"), InputError);
  EXPECT_THROW(AccessRules("sixteen letters or more"), InputError);
}

TEST(AccessRules, ABurstOf100PassesAndThen50ASecond) {
  AccessRules rules(std::nullopt);
  const auto passed = [&](std::chrono::milliseconds time) {
    int count = 0;
    for (int n = 0; n < 200; ++n) {
      count += status_of(rules, {.host = "localhost"}, time) == 200 ? 1 : 0;
    }
    return count;
  };
  EXPECT_EQ(passed(1h), 100);
  EXPECT_EQ(passed(1h + 1s), 50);
}

}  // namespace
}  // namespace utra::web
