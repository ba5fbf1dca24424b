#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include "utra/core/bits.hpp"
#include "utra/core/samples.hpp"
#include "utra/framing/dpch.hpp"
#include "utra/station/picture.hpp"

namespace utra {

/// The first two are the UE's alone. An idle link has no dedicated channel yet.
enum class LinkState { searching, reading_bch, establishing, in_sync, out_of_sync, idle };

/// "searching", "reading-bch", "establishing", "in-sync", "out-of-sync" or "idle".
std::string_view to_string(LinkState state);

/// Slots are counted along the dedicated channel's frames; modulo 4096 frames, the count follows the SFN.
struct SentSlot {
  std::int64_t slot_count = 0;
  /// Uplink: DPCCH and DPDCH together. Downlink: the DPDCH symbols from this slot's pilot field on.
  float power_dbm = 0;
  Bit tpc = 0;
  std::optional<Bit> feedback;
  std::optional<Complex> w2;
  bool gap = false;                  ///< Compressed mode or DTX leaves the slot out, so the fields above mean nothing.
  bool data_off = false;             ///< The cell is not the primary one of SSDT.
  std::optional<int> ssdt_cell;      ///< The primary cell whose ID the UE is sending.
  std::optional<float> pdsch_dbm;    ///< Of the PDSCH slot that was running at this slot's pilot field.
  bool leading = true;               ///< Of several cells, the one that stands for the link in summaries.
  std::optional<float> best_w2_rad;  ///< The phase that the UE would like, before it is quantised to feedback.
};

struct ReceivedSlot {
  std::int64_t slot_count = 0;
  float sir = 0;  ///< A power ratio. It is unbiased, so it can be negative.
  float sir_target_db = 0;
  std::optional<Bit> tpc;
  std::optional<Bit> feedback;
  std::optional<Complex> w2;  ///< The weight that the UE takes the Node B to have used.
  int fingers = 0;
  float frequency_offset_hz = 0;
  bool leading = true;
};

struct ReceivedBlock {
  int channel = 0;
  std::int64_t frame = 0;  ///< The first of its TTI.
  int bits = 0;
  bool crc_ok = false;
};

/// The blocks of a frame have all been reported. `counted` is false while the link starts and blocks are ignored.
struct ReceivedFrame {
  std::int64_t frame = 0;
  int tfci = 0;
  bool counted = false;
};

struct StateChange {
  LinkState state = LinkState::searching;
};

/// A block of a channel other than the DCH, such as "fach". The name is a string literal.
struct OtherBlock {
  const char* channel = "";
  int bits = 0;
  bool crc_ok = false;
};

/// One transmission of a block of the HS-DSCH or the E-DCH.
struct HarqBlock {
  std::int64_t tti = 0;  ///< The HS-DSCH counts the cell's subframes, and the E-DCH the link's TTIs.
  int bits = 0;
  int earlier_transmissions = 0;
  bool crc_ok = false;
  bool delivered = false;  ///< Its CRC holds, and it has not come before.
  bool leading = true;     ///< Of several Node Bs, the serving one.
};

struct SentCqi {
  std::int64_t subframe = 0;
  int cqi = 0;
  std::optional<int> second_cqi;  ///< Both are then of the table for two blocks.
  std::optional<int> pci;
};

/// Something that happened, with up to four figures. The names are string literals.
struct Event {
  struct Detail {
    Detail() = default;
    template <typename Number>
    Detail(const char* label, Number number) : name(label), value(static_cast<double>(number)) {}

    const char* name = nullptr;
    double value = 0;
  };

  const char* name = "";
  std::array<Detail, 4> details{};
};

/// The link of an event that belongs to a cell as a whole.
inline constexpr int no_link = -1;

/// What a station tells about one direction of one link. Later versions may add kinds of content.
struct Report {
  int link = 0;
  Direction direction = Direction::uplink;
  std::variant<SentSlot, ReceivedSlot, ReceivedBlock, ReceivedFrame, StateChange, OtherBlock, Event, HarqBlock, SentCqi>
      content;
  double time_s = 0;        ///< How far the station's receiver had come.
  std::optional<int> cell;  ///< The cell that reports. The controller and the UE have none.
};

/// Called on the slot path, so it must not block.
class StationObserver {
 public:
  virtual ~StationObserver() = default;
  virtual void report(const Report& report) = 0;

  /// Asked once a frame. Given a picture, the receiver fills it and calls end_picture().
  /// A Node B with a crew asks from any of its threads.
  virtual ReceiverPicture* begin_picture(int /*link*/, Direction /*direction*/) { return nullptr; }
  virtual void end_picture(Direction /*direction*/) {}
};

}  // namespace utra
