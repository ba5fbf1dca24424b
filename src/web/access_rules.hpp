#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace utra::web {

struct Reply {
  unsigned status = 200;
  std::string json;
};

Reply refusal(unsigned status, std::string_view reason);

/// What the rules need of a request.
struct RequestHead {
  std::string_view target;
  std::string_view host;
  std::optional<std::string_view> origin;
  std::string_view authorization;
  std::string local_address;  ///< Where the connection came in, as it would be written in a URL.
  bool over_loopback = true;
};

/// Who may ask, and how often.
class AccessRules {
 public:
  static constexpr double requests_per_second = 50;
  static constexpr double burst_requests = 100;

  /// Throws InputError for a token that is short, or that would need escaping in a URL.
  explicit AccessRules(std::optional<std::string> token);

  /// None if the request may pass.
  std::optional<Reply> check(const RequestHead& request, std::chrono::steady_clock::time_point now);

 private:
  [[nodiscard]] bool has_token(const RequestHead& request) const;

  std::optional<std::string> token_;
  double allowance_ = burst_requests;
  std::chrono::steady_clock::time_point last_request_;
};

}  // namespace utra::web
