#include "modem/access/message_demodulator.hpp"

#include "utra/framing/cpch.hpp"

namespace utra {
namespace {

/// As many as the path search takes. They also end in time for the TPC field of the next downlink slot.
constexpr int early_pilots = 5;

constexpr RakeConfig burst_rake_config(int antennas) {
  return {.receive_antennas = antennas,
          .noise_memory = 160,
          .frequency_memory_slots = 96,
          .timing_gain = 1.0 / 48,
          .timing_steps = 4};
}

/// Under prach_rake_code(), the data of every signature lies on C(256,15). That is a shorter code from the same
/// branch, with a sign for each of its symbols in the step.
OvsfCode data_code_of(const MessageDemodulator::Config& config) {
  const int factor = chips_per_frame / config.max_frame_bits;
  return config.channel == MessageDemodulator::Channel::prach ? OvsfCode{factor, factor / 16 - 1}
                                                              : uplink_dpdch_code(factor);
}

std::vector<float> symbol_signs_of(const MessageDemodulator::Config& config) {
  const int symbols = config.max_frame_bits / steps_per_frame;
  return ovsf_chips({symbols, config.channel == MessageDemodulator::Channel::prach ? symbols - 1 : 0});
}

}  // namespace

ScramblingSequence prach_rake_code(const IqBuffer& message_code, int signature) {
  const std::vector<float> control = ovsf_chips(prach_control_code(signature));
  IqBuffer code(message_code.size());
  for (std::size_t n = 0; n < code.size(); ++n) {
    code.set(n, control[n % chips_per_step] * message_code[n]);
  }
  return ScramblingSequence(code);
}

MessageDemodulator::MessageDemodulator(const Config& config)
    : format_(config.channel == Channel::prach ? prach_control_format : pcpch_control_format),
      tti_steps_(config.tti_frames * steps_per_frame),
      rake_(burst_rake_config(config.antennas), IqBuffer(chips_per_frame)),
      control_(uplink_dpcch_code, config.antennas),
      data_channel_(data_code_of(config), config.antennas),
      symbol_signs_(symbol_signs_of(config)),
      step_symbols_(symbol_signs_.size()),
      data_(config.tti_frames * config.max_frame_bits),
      tfci_(config.tti_frames * slots_per_frame * format_.tfci_bits) {}

void MessageDemodulator::start(const ScramblingSequence& code, int first_step, SampleTime window_start,
                               const DetectedPreamble& preamble) {
  const double strongest = std::round(preamble.delays_samples[0]);
  rake_.set_scrambling_code(code);
  rake_.restart(first_step, static_cast<double>(window_start) + strongest);
  for (int path = 0; path < preamble.paths; ++path) {
    rake_.add_finger(preamble.delays_samples[path] - strongest);
  }
  unread_step_ = message_first_step;
  busy_ = true;
}

void MessageDemodulator::advance(std::span<const MatchedFilter> antennas, Listener& listener) {
  while (busy_ && rake_.ready(antennas)) {
    const FramePosition position(rake_.step());
    rake_.descramble(antennas);
    control_.despread(rake_);
    data_channel_.despread(rake_);
    rake_.observe(read_control_bit(position));
    report(position, listener);

    // The burst may end with any TTI, so its last steps do not wait for later pilots.
    const std::int64_t message_steps = rake_.step() - message_first_step;
    const bool ends_tti = message_steps > 0 && message_steps % tti_steps_ == 0;
    while (unread_step_ <= (ends_tti ? rake_.step() - 1 : rake_.settled_step())) {
      read_step(unread_step_++);
    }
    if (ends_tti && !listener.tti_received(data_, tfci_)) {
      stop();
    } else if (rake_.search_due()) {
      search(antennas, position.slot);
    }
  }
}

SoftBit MessageDemodulator::control_llr(std::int64_t step, const ChannelSnapshot& channel) const {
  Complex combined;
  control_.combine({&combined, 1}, step, channel, 0);
  return 4 * combined.imag();
}

// The TFCI and TPC bits serve as pilots too, each as far as it is certain.
PilotReference MessageDemodulator::read_control_bit(const FramePosition& position) {
  const int index = position.step_in_slot;
  if (index < format_.pilot_bits) {
    return {{Complex(0, bit_level(uplink_pilots(format_.pilot_bits, position.slot)[index]))}};
  }
  const SoftBit llr = control_llr(rake_.step(), rake_.latest_channel());
  field_llr_ = index > format_.tpc_offset() ? field_llr_ + llr : llr;
  return {{Complex(0, expected_level(field_llr_))}, false};
}

void MessageDemodulator::report(const FramePosition& position, Listener& listener) const {
  const std::int64_t end = rake_.step();
  if (format_.tpc_bits == 0 || !rake_.intact(end - position.step_in_slot - 1, end)) {
    return;
  }
  if (position.step_in_slot == early_pilots - 1) {
    float sir = 0;
    for (const auto& [finger, arm, index, antenna] : rake_.fingers().arms()) {
      const Complex mean = arm->tracks[0].sum(end - early_pilots, end) / float{early_pilots};
      sir += std::norm(mean) / arm->noise - 1.0F / early_pilots;
    }
    listener.sir_measured(position, sir);
  } else if (position.step_in_slot == steps_per_slot - 1) {
    listener.tpc_received(position, field_llr_);
  }
}

void MessageDemodulator::search(std::span<const MatchedFilter> antennas, int slot) {
  const auto bits = uplink_pilots(format_.pilot_bits, slot);
  std::array<Complex, early_pilots> pilots;
  std::transform(bits.begin(), bits.begin() + early_pilots, pilots.begin(),
                 [](Bit bit) { return Complex(0, bit_level(bit)); });
  rake_.search(antennas, pilots);
}

void MessageDemodulator::read_step(std::int64_t step) {
  const ChannelSnapshot channel = rake_.channel_around(step);
  const int step_in_tti = floor_mod(step - message_first_step, tti_steps_);
  std::fill(step_symbols_.begin(), step_symbols_.end(), Complex());
  data_channel_.combine(step_symbols_, step, channel, 0);
  for (std::size_t n = 0; n < step_symbols_.size(); ++n) {
    data_[step_in_tti * step_symbols_.size() + n] = 4 * symbol_signs_[n] * step_symbols_[n].real();
  }
  const int tfci_index = step_in_tti % steps_per_slot - format_.tfci_offset();
  if (tfci_index >= 0 && tfci_index < format_.tfci_bits) {
    tfci_[step_in_tti / steps_per_slot * format_.tfci_bits + tfci_index] = control_llr(step, channel);
  }
}

}  // namespace utra
