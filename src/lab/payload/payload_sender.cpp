#include "lab/payload/payload_sender.hpp"

#include <array>

#include "core/require.hpp"
#include "lab/payload/datagram_framing.hpp"

namespace utra {
namespace {

/// A second of the fastest channel, and room for the largest datagrams.
constexpr std::size_t payload_queue_bytes = 1 << 18;
/// Half the range of a block's offset, so that a receiver can tell a gap from a step back.
constexpr std::uint64_t max_payload_file_bytes = (1U << 31U) - 1;
/// So that a flood cannot hold up the run's other output.
constexpr int max_datagrams_per_poll = 4096;

std::uint64_t payload_file_size(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  require(!error, "cannot read {}: {}", path.string(), error.message());
  require(std::filesystem::is_regular_file(status), "{} is not a regular file; send a stream through udp:PORT",
          path.string());
  const std::uint64_t bytes = std::filesystem::file_size(path);
  require(bytes <= max_payload_file_bytes, "{} has {} bytes; allowed: less than 2 GiB", path.string(), bytes);
  return bytes;
}

}  // namespace

PayloadSender::PayloadSender(const PayloadConfig& config, const LinkConfig& link, Direction direction)
    : config_(config),
      channel_(link, direction, config.from.external()),
      ring_(config.from.external() ? payload_queue_bytes : 0),
      buffer_(ring_.room()) {
  if (config.from.kind == PayloadEndpoint::Kind::file) {
    file_bytes_ = payload_file_size(config.from.path);
    file_.emplace(open_plain_file(config.from.path));
  } else if (config.from.kind == PayloadEndpoint::Kind::udp) {
    socket_.emplace(config.from, UdpSocket::Use::listen);
  }
  poll();
}

void PayloadSender::poll() {
  if (file_) {
    read_file();
  } else if (socket_) {
    read_datagrams();
  }
}

void PayloadSender::read_file() {
  const std::size_t bytes = std::min<std::uint64_t>(ring_.room(), *file_bytes_ - queued_file_bytes_);
  if (bytes > 0 && file_->read({reinterpret_cast<char*>(buffer_.data()), bytes}) != bytes) {
    throw IoError(fmt::format("{} became shorter while it was sent", config_.from.path.string()));
  }
  ring_.write(std::span(buffer_).first(bytes));
  queued_file_bytes_ += bytes;
}

void PayloadSender::read_datagrams() {
  for (int n = 0; n < max_datagrams_per_poll; ++n) {
    const std::optional<std::span<Byte>> datagram = socket_->receive(buffer_);
    if (!datagram) {
      return;
    }
    const std::vector<Byte> framed = frame_datagram(*datagram, static_cast<std::uint16_t>(datagrams_.datagrams));
    if (framed.size() > ring_.room()) {
      ++datagrams_.dropped_datagrams;
      continue;
    }
    ring_.write(framed);
    ++datagrams_.datagrams;
    datagrams_.bytes += std::ssize(*datagram);
  }
}

std::optional<SentPayload> PayloadSender::summary() const {
  if (file_) {
    return SentPayload{.bytes = static_cast<std::int64_t>(ring_.bytes_read()), .complete = end_sent_.load()};
  }
  return socket_ ? std::optional(datagrams_) : std::nullopt;
}

std::optional<double> PayloadSender::file_duration_s() const {
  if (!file_bytes_) {
    return std::nullopt;
  }
  return config_.start_delay_s + static_cast<double>(*file_bytes_) / channel_.min_stream_bytes_per_s();
}

void PayloadSender::begin_frame(std::int64_t frame, bool in_sync) {
  const bool up = in_sync || !config_.wait_for_link;
  up_since_frame_ = up ? std::optional(up_since_frame_.value_or(frame)) : std::nullopt;
  released_ = up && static_cast<double>(frame - *up_since_frame_) * frame_duration_s >= config_.start_delay_s;
}

// Blocks go out even with nothing in them: they keep the outer loop going, and tell the receiver what it has missed.
void PayloadSender::fill_block(std::span<Bit> block, const BlockId& id) {
  channel_.write_pn9(block, id);
  const int capacity = stream_capacity(block.size());
  if (!config_.from.external() || capacity == 0) {
    return;
  }
  std::array<Byte, max_stream_block_bytes> storage;
  const std::uint64_t offset = ring_.bytes_read();
  const bool ended = released_ && offset == file_bytes_;
  const StreamKind kind = socket_ ? StreamKind::datagrams : ended ? StreamKind::end_of_file : StreamKind::file;
  write_stream_block(block, kind, static_cast<std::uint32_t>(offset),
                     ring_.read(std::span(storage).first(released_ ? capacity : 0)));
  if (ended) {
    end_sent_ = true;
  }
}

}  // namespace utra
