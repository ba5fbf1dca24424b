#include "station/ue/hspa/edch_sender.hpp"

#include "coding/hspa/block_sizes.hpp"

namespace utra {

EdchSender::EdchSender(const EdchSetup& setup, bool has_dpdch, Random random, MessageSource* messages,
                       const Reporter& report)
    : setup_(setup),
      has_dpdch_(has_dpdch),
      report_(report),
      queue_(setup.config.traffic, random, messages),
      processes_(setup.processes, {HarqWord(setup.max_block_bits())}),
      mapper_(setup.max_block_bits(), setup.max_channel_bits()),
      bits_(setup.max_channel_bits()) {
  // E-TFCI 0 only holds the MAC's scheduling information.
  for (int e_tfci = 1; e_tfci < e_tfci_values; ++e_tfci) {
    if (const std::optional<EdchLoad> load = setup.formats.load(e_tfci, setup.tti_slots())) {
      rising_.push_back({*load, {}, setup.gain_rule.gains(*load)});
    }
  }
}

void EdchSender::restart() {
  for (Process& process : processes_) {
    process.transmissions = 0;
  }
  grant_ = {};
  next_ = current_ = std::nullopt;
  woken_for_.reset();
}

void EdchSender::begin_slot(const Slot& slot) {
  queue_.run_to(floor_div(slot.slot_count, slots_per_subframe));
  if (slot.dtx != nullptr && slot.dtx_active && slot.may_send) {
    wake_up(slot, *slot.dtx);
  }
  if (const std::int64_t ahead = slot.slot_count + (slot.dtx != nullptr ? UplinkDtx::preamble_slots : 0);
      floor_mod(ahead, setup_.tti_slots()) == 0) {
    plan(floor_div(ahead, setup_.tti_slots()), slot);
  }
  if (floor_mod(slot.slot_count, setup_.tti_slots()) == 0) {
    current_ = std::exchange(next_, std::nullopt);
    if (current_) {
      mapper_.map(bits_, process_of(current_->number).word, current_->transmission.format);
    }
  }
  const std::optional<int> place = current_ ? setup_.place_of(slot.slot_count) : std::nullopt;
  gains_ = current_ && place ? current_->transmission.gains : EdchGains();
  place_ = place.value_or(0);
  if (current_ && place_ >= current_->transmission.format.slots) {
    gains_.data = {};
  }
}

bool EdchSender::may_repeat(std::int64_t tti) {
  const int transmissions = process_of(tti).transmissions;
  return transmissions > 0 && transmissions < setup_.config.max_transmissions &&
         !inbox_.answers.get(tti - setup_.processes).value_or(EdchInbox::Answers()).acknowledged();
}

// 6C.2.2.2: after a long pause, the TTI must be known when its long preamble starts.
void EdchSender::wake_up(const Slot& slot, const UplinkDtx& dtx) {
  if (woken_for_) {
    return;
  }
  for (std::int64_t tti = ceil_divide(slot.slot_count, setup_.tti_slots());
       tti * setup_.tti_slots() <= slot.slot_count + slots_per_frame; ++tti) {
    const std::int64_t subframe = tti * setup_.config.tti_subframes;
    if (const SlotRange range = dtx.around_edch(subframe); range.first == slot.slot_count && dtx.inactive(subframe) &&
                                                           (may_repeat(tti) || choose(tti, slot.room).e_tfci > 0)) {
      woken_for_ = tti;
      needed_ = {range, needed_[0]};
    }
  }
}

bool EdchSender::needs_dpcch(std::int64_t slot_count) const {
  return needed_[0].holds(slot_count) || needed_[1].holds(slot_count);
}

// An absolute grant goes before a relative one, and an overload before a rise.
void EdchSender::take_grants(std::int64_t tti, RelativeGrant serving) {
  const EdchInbox::Grants grants = inbox_.grants.get(tti).value_or(EdchInbox::Grants());
  inbox_.first_open_tti = tti + 1;
  const int before = grant_.index();
  if (grants.absolute) {
    grant_.take(*grants.absolute, floor_mod(tti, setup_.processes));
  } else {
    grant_.take(grants.overload ? RelativeGrant::down : serving);
  }
  if (grant_.index() != before && (grants.absolute || grants.overload)) {
    report_.event(grants.absolute ? "absolute-grant" : "overload", {"grant", grant_.index()});
  }
}

EdchSender::Choice EdchSender::choose(std::int64_t tti, double room) const {
  const int slots = setup_.slots_of(tti);
  Choice choice;
  for (const auto& [load, format, gains] : rising_) {
    // Signalling needs no grant, and is sent whatever the power.
    const bool forced = choice.e_tfci == 0 && queue_.message_due();
    const double power = gains.data_power() * setup_.tti_slots() / std::max(slots, 1);
    if (queue_.bits() == 0 || slots == 0 || (!forced && power + gains.control * gains.control > room) ||
        (slots < setup_.tti_slots() && !setup_.formats.load(load.e_tfci, slots))) {
      break;
    }
    if (!forced && power > grant_.power(floor_mod(tti, setup_.processes)) + 1e-6) {
      return {choice.e_tfci, false};
    }
    choice.e_tfci = load.e_tfci;
    if (load.block_bits >= queue_.bits()) {
      break;
    }
  }
  return choice;
}

void EdchSender::plan(std::int64_t tti, const Slot& slot) {
  Process& process = process_of(tti);
  const EdchInbox::Answers answers = inbox_.answers.get(tti - setup_.processes).value_or(EdchInbox::Answers());
  const bool answered = process.transmissions > 0 && process.last_tti == tti - setup_.processes;
  take_grants(tti, answered ? static_cast<RelativeGrant>(answers.serving_grant.verdict()) : RelativeGrant::hold);
  if ((answered && answers.acknowledged()) || process.transmissions == setup_.config.max_transmissions) {
    process.transmissions = 0;
  }
  const std::int64_t subframe = tti * setup_.config.tti_subframes;
  const bool woken = woken_for_ == tti;
  woken_for_ = woken_for_ > tti ? woken_for_ : std::nullopt;
  if (!slot.may_send || setup_.slots_of(tti) == 0) {
    return;
  }
  if (process.transmissions == 0) {
    const Choice choice = choose(tti, slot.room);
    if (choice.e_tfci == 0 || (slot.dtx_active && slot.dtx->inactive(subframe) && !woken)) {
      return;
    }
    const int bits = setup_.formats.sizes()[choice.e_tfci];
    queue_.fill(process.word.begin_block(setup_.formats.codes(), bits), queue_.take(bits),
                floor_div(subframe, subframes_per_frame));
    process.word.encode();
    process.e_tfci = choice.e_tfci;
    process.first_slots = setup_.slots_of(tti);
    happy_ = choice.happy;
  }
  const int rsn = std::min(process.transmissions++, max_rsn);
  process.last_tti = tti;
  if (const auto transmission = setup_.transmission(tti, process.e_tfci, rsn, process.first_slots)) {
    next_ = {tti, *transmission, encode_e_dpcch({process.e_tfci, rsn, happy_})};
  }
  if (slot.dtx != nullptr) {
    needed_ = {slot.dtx->around_edch(subframe), needed_[woken ? 1 : 0]};
    slot.dtx->note_edch(subframe);
  }
}

double EdchSender::fit(double room) {
  gains_ = reduced_edch_gains(gains_, room - gains_.control * gains_.control, has_dpdch_);
  return gains_.control * gains_.control + gains_.data_power();
}

void EdchSender::add_step(IqSpan chips, const FramePosition& position, float dpcch_amplitude) const {
  if (!current_ || gains_.control == 0) {
    return;
  }
  const int step = place_ * steps_per_slot + position.step_in_slot;
  control_code_.add(chips,
                    {&current_->control[(position.slot * steps_per_slot + position.step_in_slot) % e_dpcch_bits], 1},
                    dpcch_amplitude * static_cast<float>(gains_.control));
  const EdchFormat& format = current_->transmission.format;
  for (int code = 0, first = 0; code < format.codes.count; first += format.slots * format.codes.slot_bits(code++)) {
    if (const int count = format.codes.slot_bits(code) / steps_per_slot; gains_.data[code] > 0) {
      setup_.data_codes.of(format.codes, code)
          .add(chips, std::span(bits_).subspan(first + step * count, count),
               dpcch_amplitude * static_cast<float>(gains_.data[code]));
    }
  }
}

}  // namespace utra
