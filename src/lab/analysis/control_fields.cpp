#include "lab/analysis/control_fields.hpp"

#include <numeric>

#include "utra/coding/tfci.hpp"
#include "utra/framing/pilots.hpp"
#include "utra/framing/slot_formats.hpp"

namespace utra {
namespace {

struct FieldPlace {
  int offset = 0;
  int bits = 0;
};

struct FieldLayout {
  int format;
  FieldPlace pilot;
  FieldPlace tpc;
  FieldPlace tfci;
  FieldPlace fbi;
};

std::vector<FieldLayout> possible_layouts(Direction direction, int spreading_factor) {
  std::vector<FieldLayout> layouts;
  const auto add_uplink = [&](int number, Release release) {
    const UplinkSlotFormat f = uplink_slot_format(number, release);
    layouts.push_back({number,
                       {0, f.pilot_bits},
                       {f.tpc_offset(), f.tpc_bits},
                       {f.tfci_offset(), f.tfci_bits},
                       {f.fbi_offset(), f.fbi_bits}});
  };
  if (direction == Direction::uplink) {
    for (int number = 0; number < uplink_slot_formats; ++number) {
      add_uplink(number, Release::rel7);
    }
    add_uplink(4, Release::r99);
    return layouts;
  }
  for (int number = 0; number < downlink_slot_formats; ++number) {
    if (const DownlinkSlotFormat f = downlink_slot_format(number); f.spreading_factor == spreading_factor) {
      layouts.push_back(
          {number, {f.pilot_offset(), f.pilot_bits}, {f.tpc_offset(), f.tpc_bits}, {f.tfci_offset(), f.tfci_bits}});
    }
  }
  return layouts;
}

/// Bits that a layout predicts, and how many of them are otherwise.
struct Predictions {
  int bits = 0;
  int wrong = 0;

  void add(SoftBit soft, Bit expected) {
    ++bits;
    wrong += hard_decision(soft) == expected ? 0 : 1;
  }
  [[nodiscard]] int score() const { return bits - 6 * wrong; }
};

/// A channel's soft bits, read as slots of some layout and frame offset.
class SlottedBits {
 public:
  SlottedBits(const LockedSignal& signal, std::span<const SoftBit> bits, const FieldLayout& layout, int offset_steps)
      : layout_(layout),
        uplink_(signal.direction == Direction::uplink),
        slot_bits_(static_cast<int>(bits.size() / signal.slots.size())),
        lead_steps_(offset_steps % steps_per_slot),
        first_number_(signal.slots.front().number - offset_steps / steps_per_slot),
        bits_(bits.subspan(lead_steps_ * slot_bits_ / steps_per_slot)) {}

  [[nodiscard]] int slots() const { return static_cast<int>(bits_.size()) / slot_bits_; }
  [[nodiscard]] int number(int slot) const { return floor_mod(first_number_ + slot, slots_per_frame); }
  [[nodiscard]] int lead_steps() const { return lead_steps_; }
  [[nodiscard]] std::span<const SoftBit> all(int slot) const { return bits_.subspan(slot * slot_bits_, slot_bits_); }

  /// On the uplink, only the pilots tell a slot's sign.
  [[nodiscard]] float sign(int slot) const {
    float agreement = 0;
    for (int n = 0; uplink_ && n < layout_.pilot.bits; ++n) {
      agreement += all(slot)[n] * bit_level(pilots(slot)[n]);
    }
    return agreement < 0 ? -1 : 1;
  }
  [[nodiscard]] SoftBit bit(int slot, FieldPlace field, int n) const {
    return sign(slot) * all(slot)[field.offset + n];
  }

  /// None unless the pilots and TPC fields are there.
  [[nodiscard]] std::optional<int> score() const {
    Predictions pilot;
    Predictions tpc;
    const int looked_at = std::min(slots(), 4 * slots_per_frame);
    for (int slot = 0; slot < looked_at; ++slot) {
      const std::span<const Bit> expected = pilots(slot);
      for (int n = 0; n < layout_.pilot.bits; ++n) {
        pilot.add(bit(slot, layout_.pilot, n), expected[n]);
      }
      for (int n = 1; n < layout_.tpc.bits; ++n) {
        tpc.add(bit(slot, layout_.tpc, n), hard_decision(bit(slot, layout_.tpc, 0)));
      }
    }
    if (12 * pilot.wrong > pilot.bits || 6 * tpc.wrong > tpc.bits) {
      return std::nullopt;
    }
    Predictions tfci_bits;
    for (int first = -number(0); first < looked_at; first += slots_per_frame) {
      tfci(first, tfci_bits);
    }
    return pilot.score() + tpc.score() + tfci_bits.score();
  }

  /// Of the frame that starts at that slot, if nearly all of it is there.
  std::optional<int> tfci(int first, Predictions& predictions) const {
    constexpr int least_slots = 12;
    constexpr int free_bits = 10;
    const int from = std::max(first, 0);
    const int to = std::min(first + slots_per_frame, slots());
    const int width = layout_.tfci.bits;
    if (width == 0 || to - from < least_slots) {
      return std::nullopt;
    }
    std::vector<SoftBit> word(slots_per_frame * width);
    for (int n = (from - first) * width; n < (to - first) * width; ++n) {
      word[n] = bit(first + n / width, layout_.tfci, n % width);
    }
    std::array<float, tfci_values> metrics{};
    tfci_metrics(metrics, word);
    const auto value = static_cast<int>(std::ranges::max_element(metrics) - metrics.begin());
    const auto expected = encode_tfci(value);
    for (int n = (from - first) * width; n < (to - first) * width; ++n) {
      predictions.add(word[n], expected[n % tfci_word_bits]);
    }
    predictions.bits -= free_bits;
    return value;
  }

 private:
  [[nodiscard]] std::span<const Bit> pilots(int slot) const {
    return (uplink_ ? uplink_pilots : downlink_pilots)(layout_.pilot.bits, number(slot));
  }

  const FieldLayout& layout_;
  bool uplink_;
  int slot_bits_;
  int lead_steps_;
  int first_number_;
  std::span<const SoftBit> bits_;
};

std::vector<SoftBit> soft_bits_of(const AnalysedChannel& channel, const LockedSignal& signal) {
  std::vector<SoftBit> bits;
  for (const LockedSignal::Slot& slot : signal.slots) {
    for (const std::complex<double> symbol : symbols_on(slot.chips, channel.code)) {
      const Complex share(symbol / std::sqrt(signal.power));
      if (signal.direction == Direction::downlink) {
        bits.push_back(share.real());
      }
      bits.push_back(share.imag());
    }
  }
  return bits;
}

void list_slots(AnalysedChannel& channel, const SlottedBits& bits, const FieldLayout& layout,
                const LockedSignal& signal, double start_s) {
  std::optional<int> tfci;
  for (int n = 0; n < bits.slots(); ++n) {
    if (Predictions unused; n == 0 || bits.number(n) == 0) {
      tfci = bits.tfci(n - bits.number(n), unused);
    }
    const std::span<const SoftBit> all = bits.all(n);
    const double power =
        std::inner_product(all.begin(), all.end(), all.begin(), 0.0) * channel.code.spreading_factor / chips_per_slot;
    SoftBit tpc = 0;
    for (int bit = 0; bit < layout.tpc.bits; ++bit) {
      tpc += bits.bit(n, layout.tpc, bit);
    }
    const double position = signal.slots[n].position_samples + bits.lead_steps() * samples_per_step;
    AnalysedChannel::Slot slot{start_s + position / sample_rate_hz, bits.number(n), db_from_power(power + 1e-12),
                               hard_decision(tpc), tfci};
    for (int bit = 0; bit < layout.fbi.bits; ++bit) {
      slot.fbi.push_back(hard_decision(bits.bit(n, layout.fbi, bit)));
    }
    channel.slots.push_back(std::move(slot));
  }
}

}  // namespace

void read_control_fields(AnalysedChannel& channel, const LockedSignal& signal, double start_s) {
  const bool uplink = signal.direction == Direction::uplink;
  const auto is_code = [&](int index) { return channel.code.spreading_factor == 256 && channel.code.index == index; };
  if (!uplink && (is_code(0) || is_code(1))) {
    channel.name = is_code(0) ? "P-CPICH" : "P-CCPCH";
    return;
  }
  if (uplink) {
    channel.name = is_code(0) && channel.branch == AnalysedChannel::Branch::q ? "DPCCH" : "DPDCH";
    if (channel.name == "DPDCH") {
      return;
    }
  }
  const std::vector<SoftBit> bits = soft_bits_of(channel, signal);
  const std::vector<FieldLayout> layouts = possible_layouts(signal.direction, channel.code.spreading_factor);
  const FieldLayout* best = nullptr;
  int best_offset = 0;
  int best_score = 0;
  for (const FieldLayout& layout : layouts) {
    for (int offset = 0; offset < (uplink ? 1 : steps_per_frame); ++offset) {
      if (const int score = SlottedBits(signal, bits, layout, offset).score().value_or(0); score > best_score) {
        std::tie(best, best_offset, best_score) = std::tuple(&layout, offset, score);
      }
    }
  }
  if (best != nullptr) {
    channel.name = uplink ? "DPCCH" : "DPCH";
    channel.slot_format = best->format;
    channel.frame_offset_chips = uplink ? std::nullopt : std::optional(best_offset * chips_per_step);
    list_slots(channel, SlottedBits(signal, bits, *best, best_offset), *best, signal, start_s);
  }
}

}  // namespace utra
