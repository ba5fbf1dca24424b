#include "station/ue/hspa/hs_dsch_reader.hpp"

#include "coding/hspa/substitutes.hpp"

namespace utra {
namespace {

/// The longest block is then decoded in five steps.
constexpr int code_blocks_per_step = 2;

}  // namespace

HsDschReader::HsDschReader(const HsSetup& setup, const MonitoredCell& cell, const Reporter& report)
    : setup_(setup),
      cell_(cell),
      report_(report),
      demodulator_(cell.tracker()),
      mapper_(setup.max_block_bits, setup.max_channel_bits),
      soft_(setup.config.mimo ? 2 : 1, std::vector<SoftBit>(setup.max_channel_bits)),
      processes_(setup.processes, {SoftBuffer(setup.max_block_bits)}),
      blind_buffer_(setup.config.hs_scch_less_bits.empty() ? 0 : std::ranges::max(setup.config.hs_scch_less_bits)),
      kept_(setup.config.hs_scch_less_bits.empty() ? nullptr : std::make_unique<SlotMemory<Kept, 32>>()) {
  for (std::size_t stream = 0; stream < soft_.size(); ++stream) {
    decodings_.emplace_back(setup.max_block_bits);
  }
}

void HsDschReader::restart() {
  demodulator_.restart();
  control_.reset();
  decoded_subframe_.reset();
  blind_ = false;
  for (Process& process : processes_) {
    process.transmissions = 0;
    process.delivered = false;
  }
}

void HsDschReader::advance(const DownlinkFrontEnd& front_end, Owner& owner) {
  demodulator_.advance(front_end);
  go_on_decoding(owner);
  const std::int64_t end = demodulator_.step() + 1 + cell_.sfn_offset_steps();
  const std::int64_t subframe = floor_div(end, steps_per_subframe) - 1;
  if (floor_mod(end, steps_per_subframe) == 0) {
    read_control(subframe, owner);
  } else if (floor_mod(end, steps_per_subframe) == hspa_lag_steps) {
    if (const auto* assignment = control_ ? std::get_if<HsAssignment>(&*control_) : nullptr) {
      read_assigned(subframe, *assignment, owner);
    } else if (const auto* again = control_ ? std::get_if<HsRetransmission>(&*control_) : nullptr;
               again != nullptr || (blind_ && !control_)) {
      read_without_control(subframe, again, owner);
    } else if (const std::optional<Owner::Paged> paged = owner.paged_transmission(subframe)) {
      read_paged(subframe, *paged, owner);
    }
  }
}

void HsDschReader::read_control(std::int64_t subframe, Owner& owner) {
  const Owner::Listening listening = owner.listens(subframe);
  const std::vector<int>& codes = setup_.channels.control_codes;
  control_.reset();
  for (int index = 0; index < std::ssize(codes) && listening != Owner::Listening::no && !control_; ++index) {
    control_ =
        decode_hs_scch(demodulator_.read_control(codes[index], setup_.controls_in_sttd(owner.diversity(subframe))),
                       setup_.context(index));
  }
  blind_ = kept_ && listening == Owner::Listening::also_blind;
  if (!control_) {
    return;
  }
  const auto* assignment = std::get_if<HsAssignment>(&*control_);
  const auto* again = std::get_if<HsRetransmission>(&*control_);
  if (const auto* order = std::get_if<HsOrder>(&*control_)) {
    owner.order_received(subframe, *order);
  } else if (assignment != nullptr ? is_consistent(*assignment)
                                   : again->codes == setup_.hs_scch_less_codes() &&
                                         again->size_index < std::ssize(setup_.config.hs_scch_less_bits)) {
    owner.data_announced(subframe, assignment != nullptr && assignment->secondary);
  } else {
    control_.reset();
  }
}

bool HsDschReader::is_consistent(const HsAssignment& assignment) const {
  return assignment.codes.count <= setup_.capability.codes &&
         assignment.primary.modulation <= setup_.capability.modulation && assignment.process < setup_.processes;
}

HsBurst HsDschReader::burst_on(const HsCodeSet& codes, std::int64_t subframe, Owner& owner) const {
  HsBurst burst{.codes = codes, .diversity = owner.diversity(subframe)};
  for (int slot = 0; slot < slots_per_subframe; ++slot) {
    burst.weights[slot] = owner.weights(subframe * steps_per_subframe + hspa_lag_steps + slot * steps_per_slot);
  }
  return burst;
}

void HsDschReader::read_assigned(std::int64_t subframe, const HsAssignment& assignment, Owner& owner) {
  HsBurst burst = burst_on(assignment.codes, subframe, owner);
  burst.streams = assignment.secondary ? 2 : 1;
  burst.modulations = {assignment.primary.modulation, assignment.secondary.value_or(assignment.primary).modulation};
  if (setup_.config.mimo) {
    burst.diversity = Diversity::closed_loop_1;
    burst.weights.fill(precoding_weights(assignment.pci));
  }
  demodulator_.read_data(soft_, burst);
  decodings_.back().process = nullptr;
  combine(0, assignment, assignment.primary, assignment.process);
  if (assignment.secondary) {
    combine(1, assignment, *assignment.secondary, substitute::paired_process(assignment.process, setup_.processes));
  }
  decoded_subframe_ = subframe;
}

void HsDschReader::combine(int block, const HsAssignment& assignment, const HsAssignment::Block& format, int process) {
  Process& own = processes_[process];
  Decoding& decoding = decodings_[block];
  decoding.process = &own;
  decoding.ok = false;
  const bool mimo = setup_.config.mimo;
  // A version that a first transmission can have is decoded anyway, in case the blocks between went unseen.
  if (own.delivered && !mimo && assignment.new_data == own.new_data && format.version != 0 &&
      (format.version != 6 || format.modulation == Modulation::qpsk)) {
    decoding.ok = true;
    return;
  }
  own.delivered = false;
  const bool is_new = own.transmissions == 0 || (mimo ? format.version == 0 : assignment.new_data != own.new_data);
  // The last index names no size, and only serves a retransmission.
  const auto sizes = hs_block_sizes(setup_.capability.sizes(), format.modulation, assignment.codes.count);
  const int bits = format.size_index < std::ssize(sizes) ? sizes[format.size_index]
                   : is_new                              ? 0
                                                         : own.buffer.block_bits();
  if (bits == 0 || bits > setup_.max_block_bits || 3 * setup_.buffer_bits <= most_harq_coded_bits(bits) + 6) {
    return;
  }
  if (is_new || bits != own.buffer.block_bits()) {
    own.buffer.begin_block(setup_.codes, bits);
    own.new_data = assignment.new_data;
    own.transmissions = 0;
  }
  ++own.transmissions;
  mapper_.combine(own.buffer, soft_[block],
                  {format.modulation, assignment.codes.count,
                   mimo ? substitute::mimo_redundancy_versions[format.version] : format.version, setup_.buffer_bits});
  decoding.decoder.begin(own.buffer, {.scrambled = true});
}

void HsDschReader::go_on_decoding(Owner& owner) {
  if (!decoded_subframe_) {
    return;
  }
  const std::int64_t subframe = *decoded_subframe_;
  bool busy = false;
  for (Decoding& decoding : decodings_) {
    for (int n = 0; n < code_blocks_per_step && decoding.process != nullptr && decoding.decoder.busy(); ++n) {
      if (const std::optional<bool> verdict = decoding.decoder.decode_next()) {
        Process& process = *decoding.process;
        decoding.ok = *verdict;
        deliver(decoding.decoder, {subframe, process.buffer.block_bits(), process.transmissions - 1, *verdict}, owner);
        process.transmissions = *verdict ? 0 : process.transmissions;
        process.delivered = *verdict;
      }
    }
    busy = busy || (decoding.process != nullptr && decoding.decoder.busy());
  }
  if (!busy) {
    const bool dual = decodings_.size() == 2 && decodings_.back().process != nullptr;
    const bool ok = decodings_.front().ok;
    decoded_subframe_.reset();
    owner.answer(subframe, dual ? harq_ack_of(ok, decodings_.back().ok) : ok ? HarqAck::ack : HarqAck::nack);
  }
}

void HsDschReader::combine_kept(std::int64_t subframe, int x_rv) {
  if (std::optional<Kept> kept = kept_->get(subframe)) {
    mapper_.combine(blind_buffer_, kept->soft,
                    {Modulation::qpsk, setup_.config.hs_scch_less_codes, x_rv, setup_.buffer_bits});
  }
}

HsDschReader::Kept& HsDschReader::keep(std::int64_t subframe, Owner& owner) {
  demodulator_.read_data(soft_, burst_on(setup_.hs_scch_less_codes(), subframe, owner));
  Kept& kept = kept_->at(subframe);
  std::copy_n(soft_.front().begin(), kept.soft.size(), kept.soft.begin());
  return kept;
}

void HsDschReader::read_paged(std::int64_t subframe, const Owner::Paged& paged, Owner& owner) {
  keep(subframe, owner);
  const auto earlier = static_cast<int>(paged.versions.size()) - 1;
  HarqDecoder& decoder = decodings_.front().decoder;
  for (const int bits : setup_.config.hs_scch_less_bits) {
    blind_buffer_.begin_block(setup_.codes, bits);
    for (int n = 0; n <= earlier; ++n) {
      combine_kept(subframe - earlier + n, paged.versions[n]);
    }
    if (decoder.decode(blind_buffer_, {.scrambled = true})) {
      deliver(decoder, {subframe, bits, earlier, true}, owner);
      owner.answer(subframe, HarqAck::ack);
      return;
    }
  }
  deliver(decoder, {subframe, 0, earlier, false}, owner);
}

// A first transmission is only answered if it is decoded, as nothing else shows that it was there.
void HsDschReader::read_without_control(std::int64_t subframe, const HsRetransmission* again, Owner& owner) {
  keep(subframe, owner).distance = again != nullptr ? again->distance : 0;
  const std::vector<int>& sizes = setup_.config.hs_scch_less_bits;
  HarqDecoder& decoder = decodings_.front().decoder;
  for (const int bits : again != nullptr ? std::span(sizes).subspan(again->size_index, 1) : sizes) {
    blind_buffer_.begin_block(setup_.codes, bits);
    combine_kept(subframe, again != nullptr ? again->x_rv() : 0);
    if (again != nullptr) {
      const std::int64_t before = subframe - again->distance;
      combine_kept(before, again->third ? HsRetransmission().x_rv() : 0);
      if (const int distance = kept_->get(before).value_or(Kept()).distance; again->third && distance > 0) {
        combine_kept(before - distance, 0);
      }
    }
    const bool ok = decoder.decode(blind_buffer_, {true, setup_.config.h_rnti});
    if (ok && again == nullptr) {
      owner.data_found(subframe);
    }
    if (ok || again != nullptr) {
      deliver(decoder, {subframe, bits, again == nullptr ? 0 : again->third ? 2 : 1, ok}, owner);
      owner.answer(subframe, ok ? HarqAck::ack : HarqAck::nack);
      return;
    }
  }
}

void HsDschReader::deliver(const HarqDecoder& decoder, HarqBlock block, Owner& owner) {
  const PacketSink::Packet packet = block.crc_ok ? sink_.take(decoder.block()) : PacketSink::Packet();
  block.delivered = packet.is_new;
  report_(block);
  if (!packet.message.empty()) {
    owner.message_received(packet.message);
  }
}

}  // namespace utra
