#include "web/server.hpp"

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
#include <charconv>
#include <mutex>
#include <thread>

#include "core/require.hpp"
#include "core/text.hpp"

namespace utra::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using asio::ip::tcp;
using boost::system::error_code;
using Request = http::request<http::string_body>;
using Text = std::shared_ptr<const std::string>;

constexpr std::size_t max_header_bytes = 8192;
constexpr std::size_t max_body_bytes = 4096;
constexpr int max_connections = 32;
constexpr std::size_t max_streams = 8;
constexpr std::chrono::seconds patience{10};

class Connection;
class StateStream;

/// What the connections share. All but the waiting requests belongs to the server's thread.
struct Site {
  AccessRules rules;
  std::string page;
  Text state = std::make_shared<const std::string>("{}\n");
  int connections = 0;
  std::vector<std::weak_ptr<StateStream>> streams;
  std::mutex waiting_mutex;
  std::vector<std::shared_ptr<Connection>> waiting;
};

std::string_view view_of(boost::beast::string_view text) {
  return {text.data(), text.size()};
}

std::string url_text(const asio::ip::address& address) {
  if (address.is_v6() && address.to_v6().is_v4_mapped()) {
    return make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string();
  }
  return address.is_v6() ? "[" + address.to_string() + "]" : address.to_string();
}

class StateStream : public std::enable_shared_from_this<StateStream> {
 public:
  StateStream(tcp::socket socket, const Site& site) : stream_(std::move(socket)), site_(site) {}

  void start(const Request& request) {
    // With a small buffer, a slow client sees the present and not a backlog.
    error_code ignored;
    stream_.next_layer().set_option(tcp::socket::send_buffer_size(1 << 16), ignored);
    stream_.set_option(websocket::stream_base::timeout{patience, 3 * patience, true});
    stream_.read_message_max(max_body_bytes);
    stream_.async_accept(request, [self = shared_from_this()](error_code error) {
      if (!error) {
        self->busy_ = false;
        self->send_latest();
        // The stream only goes one way, so a message ends it. Reading is what answers pings.
        self->stream_.async_read(self->incoming_, [self](error_code, std::size_t) {
          error_code unused;
          self->stream_.next_layer().close(unused);
        });
      }
    });
  }

  void send_latest() {
    if (busy_ || sent_ == site_.state) {
      return;
    }
    busy_ = true;
    sent_ = site_.state;
    stream_.async_write(asio::buffer(*sent_), [self = shared_from_this()](error_code error, std::size_t) {
      self->busy_ = error.failed();
      self->send_latest();
    });
  }

 private:
  websocket::stream<tcp::socket, false> stream_;
  const Site& site_;
  boost::beast::flat_buffer incoming_;
  Text sent_;
  bool busy_ = true;
};

/// One request and its answer.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(tcp::socket socket, Site& site) : socket_(std::move(socket)), timer_(socket_.get_executor()), site_(site) {
    ++site_.connections;
    parser_.header_limit(max_header_bytes);
    parser_.body_limit(max_body_bytes);
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { --site_.connections; }

  void start() {
    timer_.expires_after(patience);
    timer_.async_wait([weak = weak_from_this()](error_code error) {
      if (const auto self = weak.lock(); self && !error) {
        self->socket_.close(error);
      }
    });
    http::async_read(socket_, buffer_, parser_, [self = shared_from_this()](error_code error, std::size_t) {
      const bool too_large = error == http::error::body_limit || error == http::error::header_limit;
      error ? self->reply(too_large ? refusal(413, "the request is too large; allowed: a body of 4096 bytes")
                                    : refusal(400, "this is not an HTTP request"))
            : self->route();
    });
  }

  [[nodiscard]] const std::string& body() const { return parser_.get().body(); }

  void reply(const Reply& reply) { send(reply.status, "application/json", reply.json); }

 private:
  [[nodiscard]] RequestHead head() const {
    const Request& request = parser_.get();
    error_code ignored;
    const std::string local = url_text(socket_.local_endpoint(ignored).address());
    const bool has_origin = request.count(http::field::origin) > 0;
    return {view_of(request.target()),
            view_of(request[http::field::host]),
            has_origin ? std::optional(view_of(request[http::field::origin])) : std::nullopt,
            view_of(request[http::field::authorization]),
            local,
            local.starts_with("127.") || local == "[::1]"};
  }

  void route() {
    const Request& request = parser_.get();
    const std::string_view path = view_of(request.target()).substr(0, request.target().find('?'));
    const bool controls = path == "/api/control";
    if (const std::optional<Reply> refused = site_.rules.check(head(), std::chrono::steady_clock::now())) {
      reply(*refused);
    } else if (!controls && path != "/" && path != "/api/state" && path != "/api/stream") {
      reply(refusal(404, "the routes are /, /api/state, /api/stream and /api/control"));
    } else if (request.method() != (controls ? http::verb::post : http::verb::get)) {
      reply(refusal(405, "/api/control takes POST, and the other routes GET"));
    } else if (path == "/") {
      send(200, "text/html; charset=utf-8", site_.page);
    } else if (path == "/api/state") {
      reply({200, *site_.state});
    } else if (!controls) {
      open_stream();
    } else if (!lower_case(view_of(request[http::field::content_type])).starts_with("application/json")) {
      reply(refusal(415, "the Content-Type must be application/json"));
    } else {
      const std::scoped_lock lock(site_.waiting_mutex);
      site_.waiting.push_back(shared_from_this());
    }
  }

  void open_stream() {
    std::erase_if(site_.streams, [](const auto& stream) { return stream.expired(); });
    if (!websocket::is_upgrade(parser_.get())) {
      reply(refusal(426, "/api/stream is a WebSocket"));
    } else if (site_.streams.size() >= max_streams) {
      reply(refusal(503, "8 clients are streaming already"));
    } else {
      const auto stream = std::make_shared<StateStream>(std::move(socket_), site_);
      site_.streams.push_back(stream);
      stream->start(parser_.get());
    }
  }

  void send(unsigned status, const char* type, const std::string& content) {
    response_.result(status);
    response_.set(http::field::content_type, type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Referrer-Policy", "same-origin");
    response_.set("X-Frame-Options", "DENY");
    response_.keep_alive(false);
    response_.body() = content;
    response_.prepare_payload();
    http::async_write(socket_, response_, [self = shared_from_this()](error_code error, std::size_t) {
      self->socket_.shutdown(tcp::socket::shutdown_send, error);
      self->drain();
    });
  }

  // Closing with input unread would reset the connection, and the client would lose the answer.
  void drain() {
    socket_.async_read_some(asio::buffer(unwanted_), [self = shared_from_this()](error_code error, std::size_t) {
      if (!error) {
        self->drain();
      }
    });
  }

  tcp::socket socket_;
  asio::steady_timer timer_;
  Site& site_;
  boost::beast::flat_buffer buffer_;
  http::request_parser<http::string_body> parser_;
  http::response<http::string_body> response_;
  std::array<char, 1024> unwanted_{};
};

tcp::endpoint endpoint_of(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  std::string host = colon == std::string::npos ? "localhost" : lower_case(text.substr(0, colon));
  std::erase_if(host, [](char letter) { return letter == '[' || letter == ']'; });
  error_code bad_address;
  const asio::ip::address address = asio::ip::make_address(host == "localhost" ? "127.0.0.1" : host, bad_address);
  std::uint16_t port = 0;
  const auto [end, bad_port] = std::from_chars(text.data() + (colon + 1), text.data() + text.size(), port);
  require(!bad_address && bad_port == std::errc() && end == text.data() + text.size(),
          "--serve {}: expected a port, or an IP address and a port as in 127.0.0.1:8214; a scenario goes before it",
          text);
  return {address, port};
}

}  // namespace

struct Server::Parts {
  Parts(const std::optional<std::string>& token, std::string page)
      : site{AccessRules(token), std::move(page)}, query(token ? "?token=" + *token : "") {}

  void accept() {
    acceptor.async_accept([this](error_code error, tcp::socket socket) {
      if (!error && site.connections < max_connections) {
        std::make_shared<Connection>(std::move(socket), site)->start();
      }
      // An error such as a lack of descriptors would come again at once.
      retry.expires_after(std::chrono::milliseconds(error ? 100 : 0));
      retry.async_wait([this](error_code) { accept(); });
    });
  }

  Site site;
  std::string query;
  tcp::endpoint endpoint;
  asio::io_context io{1};
  tcp::acceptor acceptor{io};
  asio::steady_timer retry{io};
  std::thread thread;
};

Server::Server(const std::string& address, const std::optional<std::string>& token, std::string page)
    : parts_(std::make_unique<Parts>(token, std::move(page))) {
  const tcp::endpoint wanted = endpoint_of(address);
  require(token || wanted.address().is_loopback(),
          "--serve {}: others could reach that address and steer the run, so it needs --token", address);
  try {
    parts_->acceptor = tcp::acceptor(parts_->io, wanted);
    parts_->endpoint = parts_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& error) {
    throw IoError(fmt::format("cannot serve on {}: {}", address, error.code().message()));
  }
  parts_->accept();
  parts_->thread = std::thread([this] { parts_->io.run(); });
}

Server::~Server() {
  parts_->io.stop();
  parts_->thread.join();
  parts_->site.waiting.clear();
}

std::string Server::url() const {
  const asio::ip::address address = parts_->endpoint.address();
  return fmt::format("http://{}:{}/{}", address.is_unspecified() ? "localhost" : url_text(address),
                     parts_->endpoint.port(), parts_->query);
}

void Server::publish(std::string state_json) {
  asio::post(parts_->io, [&site = parts_->site, state = std::make_shared<const std::string>(std::move(state_json))] {
    site.state = state;
    for (const std::weak_ptr<StateStream>& weak : site.streams) {
      if (const auto stream = weak.lock()) {
        stream->send_latest();
      }
    }
  });
}

void Server::answer(const std::function<Reply(const std::string& body)>& control) {
  std::vector<std::shared_ptr<Connection>> waiting;
  {
    const std::scoped_lock lock(parts_->site.waiting_mutex);
    waiting.swap(parts_->site.waiting);
  }
  for (std::shared_ptr<Connection>& connection : waiting) {
    Reply reply = control(connection->body());
    asio::post(parts_->io, [to = std::move(connection), made = std::move(reply)] { to->reply(made); });
  }
}

}  // namespace utra::web
