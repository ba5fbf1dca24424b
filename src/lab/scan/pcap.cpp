// The pcap format, with packets of Wireshark's "upper PDU" link type, which name their own dissector.
#include <cmath>

#include "utra/lab/scan.hpp"

namespace utra {
namespace {

constexpr std::uint32_t pcap_magic = 0xA1B2C3D4;
constexpr std::uint32_t upper_pdu_link_type = 252;
constexpr std::uint32_t dissector_name_tag = 12;

void append_big_endian(std::string& bytes, std::initializer_list<std::uint32_t> words) {
  for (const std::uint32_t word : words) {
    for (int shift = 24; shift >= 0; shift -= 8) {
      bytes += static_cast<char>(word >> shift);
    }
  }
}

std::string packet_of(const BchBlock& block) {
  constexpr std::string_view dissector = "rrc.bcch.bch";
  std::string bytes;
  append_big_endian(bytes, {dissector_name_tag << 16U | static_cast<std::uint32_t>(dissector.size())});
  bytes += dissector;
  append_big_endian(bytes, {0});
  for (const std::uint8_t byte : bch_bytes(block)) {
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

}  // namespace

// One cell follows the other, as Wireshark joins the segments of a SIB without regard to their cell.
std::string to_pcap(const ScanResult& result) {
  std::string bytes;
  append_big_endian(bytes, {pcap_magic, 2U << 16U | 4U, 0, 0, 65535, upper_pdu_link_type});
  for (const ScannedCell& cell : result.cells) {
    for (const ScannedBlock& block : cell.bch) {
      if (block.crc_ok) {
        const std::string packet = packet_of(block.bits);
        const auto size = static_cast<std::uint32_t>(packet.size());
        const std::int64_t time_us = std::llround(block.time_s * 1e6);
        append_big_endian(bytes, {static_cast<std::uint32_t>(time_us / 1000000),
                                  static_cast<std::uint32_t>(time_us % 1000000), size, size});
        bytes += packet;
      }
    }
  }
  return bytes;
}

}  // namespace utra
