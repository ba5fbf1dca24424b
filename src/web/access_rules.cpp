#include "web/access_rules.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/require.hpp"
#include "core/text.hpp"

namespace utra::web {
namespace {

constexpr std::size_t least_token_length = 16;

// A page from elsewhere can have its own name resolve to this host, but cannot hide that name.
// The port is left open, for tunnels.
bool names_this_host(const RequestHead& request) {
  const std::size_t colon = request.host.rfind(':');
  const std::string name = lower_case(request.host.ends_with(']') ? request.host : request.host.substr(0, colon));
  std::array<char, 256> own{};
  gethostname(own.data(), own.size() - 1);
  const std::string own_name = lower_case(own.data());
  return name == request.local_address ||
         (request.over_loopback ? name == "localhost" : name == own_name || name == own_name + ".local");
}

/// Its time does not tell how much was right.
bool equals_secret(std::string_view given, std::string_view secret) {
  unsigned difference = given.size() == secret.size() ? 0 : 1;
  for (std::size_t n = 0; n < secret.size(); ++n) {
    difference |= static_cast<unsigned char>(secret[n] ^ (n < given.size() ? given[n] : 0));
  }
  return difference == 0;
}

}  // namespace

Reply refusal(unsigned status, std::string_view reason) {
  return {status, fmt::format("{{\"error\": \"{}\"}}\n", reason)};
}

AccessRules::AccessRules(std::optional<std::string> token) : token_(std::move(token)) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  require(!token_ || (token_->size() >= least_token_length && std::ranges::all_of(*token_, is_plain)),
          "a token needs {} or more letters, digits, - and _", least_token_length);
}

bool AccessRules::has_token(const RequestHead& request) const {
  const std::string_view query = request.target.substr(std::min(request.target.find('?'), request.target.size()));
  return !token_ || equals_secret(request.authorization, "Bearer " + *token_) ||
         equals_secret(query, "?token=" + *token_);
}

std::optional<Reply> AccessRules::check(const RequestHead& request, std::chrono::steady_clock::time_point now) {
  if (!names_this_host(request)) {
    return refusal(403, "the Host header does not name this server");
  }
  if (request.origin && lower_case(*request.origin) != "http://" + lower_case(request.host)) {
    return refusal(403, "the request comes from another site's page");
  }
  if (!has_token(request)) {
    return refusal(401, "this server needs its token, as ?token=TOKEN or Authorization: Bearer TOKEN");
  }
  const std::chrono::duration<double> pause = now - std::exchange(last_request_, now);
  allowance_ = std::min(allowance_ + requests_per_second * pause.count(), burst_requests);
  if (allowance_ < 1) {
    return refusal(429, "too many requests; allowed: 50 a second");
  }
  --allowance_;
  return std::nullopt;
}

}  // namespace utra::web
