#include <gtest/gtest.h>

#include "modem/downlink/common_transmitters.hpp"
#include "modem/downlink/cpich_tracker.hpp"
#include "modem/downlink/plain_channel_demodulator.hpp"
#include "modem/downlink/plain_channel_transmitter.hpp"
#include "utra/core/random.hpp"

namespace utra {
namespace {

/// A cell with a CPICH and one plain channel, each of 1 mW, heard over a flat channel with some noise.
class PlainChannelBench {
 public:
  static constexpr int checked_frame = 2;
  static constexpr int tfci = 613;

  PlainChannelBench(const PlainChannelLayout& layout, int offset_steps)
      : transmitter(layout, 1),
        demodulator(layout, std::sqrt(static_cast<float>(layout.antennas()))),
        offset_steps_(offset_steps),
        modulator_(7, layout.antennas()) {
    for (Bit& bit : transmitter.frame_data()) {
      bit = random_.below(2);
    }
    transmitter.set_tfci(tfci);
    tracker_.start(PulseShaper::delay_samples, samples_per_slot);
    demodulator.start(tracker_.rake(), -offset_steps);
  }

  /// Runs until the checked frame is out. `before_step` sees each position of the channel, and `reads` picks steps.
  template <typename BeforeStep, typename Reads>
  SoftFrame run(BeforeStep before_step, Reads reads) {
    const auto despread = [&](const Rake& rake) {
      if (reads(demodulator.position(rake))) {
        demodulator.despread(rake);
      }
    };
    for (int step = 0; step < (checked_frame + 3) * steps_per_frame; ++step) {
      before_step(FramePosition(step - offset_steps_));
      send(step);
      while (tracker_.advance(front_end_, despread)) {
        if (const auto frame = demodulator.advance(tracker_.rake()); frame && frame->frame == checked_frame) {
          return *frame;
        }
      }
    }
    return {};
  }

  SoftFrame run() {
    return run([](const FramePosition&) {}, [](const FramePosition&) { return true; });
  }

  [[nodiscard]] int wrong_bits(const SoftFrame& frame) {
    int wrong = 0;
    for (std::size_t n = 0; n < transmitter.frame_data().size(); ++n) {
      wrong += n < frame.data.size() && frame.data[n] * bit_level(transmitter.frame_data()[n]) > 0 ? 0 : 1;
    }
    return wrong;
  }

  PlainChannelTransmitter transmitter;
  PlainChannelDemodulator demodulator;

 private:
  void send(int step) {
    const FramePosition position(step);
    CodeSum sum(modulator_.antennas());
    CpichTransmitter(1).add_step(sum, position);
    transmitter.add_step(sum, FramePosition(step - offset_steps_));
    modulator_.spread(sum, position.step_in_frame);
    modulator_.end_step(std::array{sent_[0].span(), sent_[1].span()});
    for (int n = 0; n < samples_per_step; ++n) {
      const Complex noise(static_cast<float>(random_.uniform() - 0.5), static_cast<float>(random_.uniform() - 0.5));
      heard_.set(n, Complex(0.6F, 0.8F) * sent_[0][n] + Complex(0.9F, -0.3F) * sent_[1][n] + 0.3F * noise);
    }
    front_end_.push(heard_.span());
  }

  int offset_steps_;
  Random random_{3};
  DownlinkModulator modulator_;
  std::array<IqBuffer, 2> sent_{IqBuffer(samples_per_step), IqBuffer(samples_per_step)};
  IqBuffer heard_{samples_per_step};
  DownlinkFrontEnd front_end_{0};
  CpichTracker tracker_{7};
};

TEST(PlainChannel, CarriesDataAndTfciInEverySccpchFormat) {
  const auto word = encode_tfci(PlainChannelBench::tfci);
  for (int number = 0; number < sccpch_slot_formats; ++number) {
    for (const Diversity diversity : {Diversity::none, Diversity::sttd}) {
      SCOPED_TRACE(number);
      PlainChannelBench bench({sccpch_slot_format(number), 3, diversity, {3, 6}}, number * 35 % 150);
      const SoftFrame frame = bench.run();
      EXPECT_EQ(bench.wrong_bits(frame), 0);
      ASSERT_EQ(std::ssize(frame.tfci), 15 * sccpch_slot_format(number).tfci_bits);
      float sum = 0;
      for (std::size_t n = 0; n < frame.tfci.size(); ++n) {
        sum += frame.tfci[n] * bit_level(word[n % 32]);
      }
      EXPECT_NEAR(sum, bench.demodulator.expected_tfci_sum(), 0.05 * sum);
    }
  }
}

TEST(PlainChannel, FollowsPowerAndWeightsFromSlotToSlot) {
  const auto sending = [](std::int64_t slot) {
    return PlainChannelDemodulator::Sending{slot % 2 == 0 ? 2.0F : 1.0F, 0.4F, std::polar(0.9165F, 2.0F * (slot % 3))};
  };
  for (const bool told : {true, false}) {
    PlainChannelBench bench({{64}, 9, Diversity::closed_loop_1}, 17);
    // Set in the middle of the slot before, which must not be touched.
    const auto before_step = [&](const FramePosition& position) {
      const PlainChannelDemodulator::Sending next = sending(position.slot_count + 1);
      if (position.step_in_slot == 4) {
        bench.transmitter.set_power(next.amplitude * next.amplitude / 2);
        bench.transmitter.set_weights(next.w1, next.w2);
        if (told) {
          bench.demodulator.set_sending(position.slot_count + 1, next);
        }
      }
    };
    EXPECT_EQ(bench.wrong_bits(bench.run(before_step, [](const FramePosition&) { return true; })) == 0, told);
  }
}

TEST(PlainChannel, ReadsOnlyTheStepsAskedFor) {
  PlainChannelBench bench({{256}, 3, Diversity::sttd}, 121);
  const SoftFrame frame = bench.run([](const FramePosition&) {},
                                    [](const FramePosition& position) { return position.step_in_frame / 2 == 20; });
  EXPECT_EQ(bench.wrong_bits(frame), 296);
  EXPECT_EQ(std::count(frame.data.begin(), frame.data.end(), 0.0F), 296);
  EXPECT_NE(frame.data[80], 0);
}

}  // namespace
}  // namespace utra
