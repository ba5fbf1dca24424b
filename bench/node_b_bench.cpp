#include <benchmark/benchmark.h>

#include <map>

#include "lab/station_configs.hpp"
#include "modem/uplink/uplink_demodulator.hpp"
#include "modem/uplink/uplink_front_end.hpp"
#include "recorded_run.hpp"
#include "runtime/antenna_block.hpp"
#include "runtime/clocks.hpp"
#include "runtime/duration_histogram.hpp"
#include "runtime/thread_crew.hpp"
#include "station/link_receiver.hpp"
#include "station/slot_steps.hpp"
#include "utra/station/node_b.hpp"

namespace utra {
namespace {

/// Counts the blocks of the first transport channel, to show that a timed receiver works.
struct BlockCount final : StationObserver, BlockSink {
  void report(const Report& report) override {
    if (const auto* block = std::get_if<ReceivedBlock>(&report.content)) {
      deliver_block({}, {.channel = block->channel}, block->crc_ok);
    }
  }
  void deliver_block(std::span<const Bit> /*block*/, const BlockId& id, bool crc_ok) override {
    blocks += id.channel == 0 ? 1 : 0;
    errors += id.channel == 0 && !crc_ok ? 1 : 0;
  }

  double blocks = 0;
  double errors = 0;
};

class DecodingListener final : public UplinkDemodulator::Listener {
 public:
  explicit DecodingListener(const LinkConfig& link) : schedule_(link), receiver_(schedule_, Direction::uplink, {}) {
    receiver_.set_established(40);
  }

  UplinkFrame frame_format(std::int64_t frame) override { return schedule_.uplink_frame(frame); }
  void sir_measured(const FramePosition& slot, float sir) override { receiver_.sir_measured(slot, sir, sir); }
  void fbi_received(const FramePosition& /*slot*/, std::span<const SoftBit> /*fbi*/) override {}
  void tpc_received(const FramePosition& /*slot*/, SoftBit /*tpc*/) override {}
  void frame_received(const SoftFrame& frame) override { receiver_.decode_frame(frame, count); }

  BlockCount count;

 private:
  LinkSchedule schedule_;
  LinkReceiver receiver_;
};

/// A frame of one user on four paths and one antenna: all that it adds to a Node B's receiver.
void uplink_user(benchmark::State& state) {
  const RecordedRun run(load_scenario({}, {"ue.channel.model=case3", "cell.receive_antennas=1", "seconds=3"}),
                        Direction::uplink);
  const LinkConfig& link = run.scenario.ues.front().link;
  constexpr int untimed_slots = 1500;
  while (state.KeepRunning()) {
    UplinkFrontEnd front_end(1, Station::receive_start, true);
    DecodingListener listener(link);
    UplinkDemodulator demodulator({.scrambling_code = link.uplink.scrambling_code, .antennas = 1});
    demodulator.start(0, NodeB::frame_origin + uplink_lag_chips * samples_per_chip);
    double total_s = 0;
    double fingers = 0;
    for (int slot = 0; slot < run.slots(); ++slot) {
      const std::vector<ConstIqSpan> received = run.slot(slot);
      for (int step = 0; step < steps_per_slot; ++step) {
        front_end.push(StepOfSlot(std::span(received), step));
      }
      const double began_s = wall_time_s();
      for (int steps_ago = steps_per_slot - 1; steps_ago >= 0; --steps_ago) {
        demodulator.advance(front_end.reception(steps_ago), listener);
      }
      total_s += slot < untimed_slots ? 0 : wall_time_s() - began_s;
      fingers += slot < untimed_slots ? 0 : demodulator.rake().fingers().count();
    }
    state.SetIterationTime(total_s * slots_per_frame / (run.slots() - untimed_slots));
    state.counters["fingers"] = fingers / (run.slots() - untimed_slots);
    state.counters["bler"] = listener.count.errors / listener.count.blocks;
  }
}
BENCHMARK(uplink_user)->UseManualTime()->Iterations(5)->Unit(benchmark::kMicrosecond);

const RecordedRun& full_cell(std::int64_t users) {
  static std::map<std::int64_t, RecordedRun> runs;
  const std::vector<std::string> keys{"ue.count=" + std::to_string(users), "seconds=2"};
  return runs.try_emplace(users, load_scenario(UTRAPHY_EXAMPLES_DIR "/capacity-64.toml", keys), Direction::uplink)
      .first->second;
}

/// A second of the example as it runs in the loopback, where the UEs and the channel empty the caches in each slot.
void cell_in_loopback(benchmark::State& state) {
  const RunSummary& summary = full_cell(state.range(0)).summary;
  while (state.KeepRunning()) {
    state.SetIterationTime(summary.nodeb_load);
  }
  state.counters["p999_us"] = summary.nodeb_timing.value_or(StationTiming()).slot_compute.p999_us;
  if (!summary.all_in_sync()) {
    state.SkipWithError("a link did not hold");
  }
}
BENCHMARK(cell_in_loopback)->ArgName("users")->Arg(64)->UseManualTime()->Iterations(1);

/// A second of its Node B with the processor to itself, as behind a radio. Waiting for helpers counts.
void cell_alone(benchmark::State& state) {
  const RecordedRun& run = full_cell(state.range(0));
  DurationHistogram slot_times;
  while (state.KeepRunning()) {
    BlockCount count;
    NodeB nodeb(network_config(run.scenario, std::array{0}, run.summary.leads), count);
    ThreadCrew crew(static_cast<int>(state.range(1)));
    nodeb.set_crew(crew);
    AntennaBlock out(nodeb.transmit_antennas(), steps_per_slot);
    for (int step = 0; step < Station::lead_steps(nodeb.lead_slots()); ++step) {
      nodeb.transmit(out.step(0));
    }
    double total_s = 0;
    for (int slot = 0; slot < run.slots(); ++slot) {
      const std::vector<ConstIqSpan> received = run.slot(slot);
      const double began_s = wall_time_s();
      nodeb.run_slot(received, out.whole());
      const double slot_s = wall_time_s() - began_s;
      slot_times.add(slot_s);
      total_s += slot_s;
    }
    state.SetIterationTime(total_s / run.summary.seconds);
    state.counters["bler"] = count.errors / count.blocks;
  }
  state.counters["p50_us"] = slot_times.percentile_us(0.5);
  state.counters["p999_us"] = slot_times.percentile_us(0.999);
}
BENCHMARK(cell_alone)
    ->ArgNames({"users", "threads"})
    ->Args({64, 1})
    ->Args({64, 2})
    ->Args({32, 1})
    ->Args({16, 1})
    ->Args({6, 1})
    ->UseManualTime()
    ->Iterations(3);

}  // namespace
}  // namespace utra
