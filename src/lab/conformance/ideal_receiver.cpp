#include "lab/conformance/ideal_receiver.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/non_central_chi_squared.hpp>

#include "dsp/noise_source.hpp"
#include "lab/conformance/conditions.hpp"
#include "lab/conformance/ideal_link.hpp"
#include "station/access/message_coding.hpp"
#include "station/test_traffic.hpp"
#include "utra/codes/access_codes.hpp"

namespace utra {
namespace {

struct FirstChannelCount final : BlockSink {
  void deliver_block(std::span<const Bit> /*block*/, const BlockId& id, bool crc_ok) override {
    point.blocks += id.channel == 0 ? 1 : 0;
    point.errors += id.channel == 0 && !crc_ok ? 1 : 0;
  }

  ErrorPoint point;
};

/// `data_chips` is the energy of a frame's data over that of one chip of all that is sent.
template <typename Link>
ErrorPoint count_blocks(const MultiplexPlan& plan, double data_chips, Link link, double seconds, Random random) {
  const int bits = plan.frame_bits(largest_combination(plan));
  TestTraffic traffic(plan, 1, Random(random.next()));
  TransportEncoder encoder(plan);
  TransportDecoder decoder(plan);
  NoiseSource noise_source{Random(random.next())};
  std::vector<Bit> sent(plan.max_frame_bits());
  std::vector<SoftBit> soft(bits);
  IqBuffer noise(bits + floor_mod(-bits, kernels::NoiseState::streams));
  FirstChannelCount count;
  for (int frame = 0; frame * frame_duration_s < seconds; ++frame) {
    const int tfci = encoder.encode_frame(sent, frame, traffic);
    fill_zero(noise.span());
    noise_source.add_to(noise.span(), 2);
    for (int step = 0; step < steps_per_frame; ++step) {
      const auto snr = static_cast<float>(data_chips / bits * link.next_snr());
      const float deviation = std::sqrt(8 * snr);
      for (int n = step * bits / steps_per_frame; n < (step + 1) * bits / steps_per_frame; ++n) {
        soft[n] = 4 * snr * bit_level(sent[n]) + deviation * noise.span().i[n];
      }
    }
    decoder.decode_frame(soft, frame, tfci, count);
  }
  return count.point;
}

double uplink_data_chips(const GainFactors& gain_factors) {
  return chips_per_frame / (1 + std::pow(gain_factors.nominal_relation(), -2));
}

ErrorPoint count_at_level(const Requirement& row, const Scenario& scenario, double level_db, double seconds,
                          Random random) {
  const LinkConfig& link = scenario.ues.front().link;
  const Random fading(random.next());
  if (row.metric == Metric::dpch_ec_ior) {
    const MultiplexPlan plan = downlink_plan_of(link.downlink);
    const DownlinkSlotFormat format = downlink_slot_format(link.downlink.slot_format);
    return count_blocks(plan, power_from_db(level_db) * format.frame_data_bits() * format.spreading_factor / 2,
                        IdealDownlink(row, scenario, fading), seconds, random);
  }
  const IdealUplink uplink(row, scenario, uplink_ec_n0_db(row, level_db), fading);
  if (const std::optional<RachConfig>& rach = scenario.cells.front().config.access.rach; rach && row.is("rach")) {
    MessageConfig message = rach->message;
    message.formats = {rach->message.formats.at(link.access.rach.format)};
    return count_blocks(rach_plan(message), uplink_data_chips(message.formats[0].gain_factors), uplink, seconds,
                        random);
  }
  return count_blocks(uplink_plan_of(link.uplink), uplink_data_chips(link.uplink.gain_factors), uplink, seconds,
                      random);
}

}  // namespace

bool has_ideal_receiver(const Requirement& row, const Scenario& scenario) {
  const DownlinkConfig& downlink = scenario.ues.front().link.downlink;
  if (downlink.equaliser) {
    return downlink.diversity == Diversity::none && scenario.cells.size() == 1 &&
           (row.model == "static" || channel_model(row.model).kind == ChannelModel::Kind::rayleigh);
  }
  return row.metric != Metric::preamble_ec_n0;
}

ErrorPoint run_ideal_receiver(const Requirement& row, const Scenario& scenario, double level_db, double seconds,
                              Random random) {
  ErrorPoint point = count_at_level(row, scenario, level_db, seconds, random);
  point.level_db = level_db;
  return point;
}

double ideal_preamble_level_db(const Requirement& row) {
  const double freedom = 2.0 * row.antennas;
  const double threshold =
      quantile(complement(boost::math::chi_squared(freedom), test_false_alarm_rate / test_preamble_window_chips));
  const double energy = boost::math::non_central_chi_squared::find_non_centrality(freedom, threshold, row.bler);
  return db_from_power(energy / (freedom * preamble_chips));
}

}  // namespace utra
