#include "modem/downlink/sch_remover.hpp"

#include "utra/codes/scrambling.hpp"
#include "utra/codes/synchronisation.hpp"
#include "utra/framing/timing.hpp"

namespace utra {
namespace {

constexpr float forgetting = 1 - 1.0F / 64;
/// A fit of less weight than this is mostly noise, and is scaled down.
constexpr float doubtful_fit_weight = 20;
constexpr Complex sch_phase{1, 1};

}  // namespace

float SchRemover::Fit::explained() const {
  return (correlations[0] * correlations[0] + correlations[1] * correlations[1]) / (weight + doubtful_fit_weight);
}

SchRemover::SchRemover(int primary_code) : group_(primary_code / primary_codes_per_group) {}

void SchRemover::remove(Rake& rake) {
  const int slot = FramePosition(rake.step()).slot;
  const Codes codes{primary_sync_code().data(), secondary_sync_code(secondary_sync_code_number(group_, slot)).data()};
  const ChannelSnapshot channel = rake.latest_channel();
  auto& fits = fits_[slot % 2];
  measure(rake, channel, codes, fits);

  estimate_.antenna = slot % 2 == 1 && fits[1].explained() > fits[0].explained() ? 1 : 0;
  const Fit& fit = fits[estimate_.antenna];
  const float primary = fit.correlations[0] / (fit.weight + doubtful_fit_weight);
  const float secondary = fit.correlations[1] / (fit.weight + doubtful_fit_weight);
  const ConstIqSpan code = rake.scrambling_chips();
  const IqSpan chips = estimate_.chips.span();
  for (int n = 0; n < chips_per_step; ++n) {
    const float level = (primary * codes[0][n] + secondary * codes[1][n]) / (2 * chips_per_step);
    chips.set(n, level * sch_phase * std::conj(code[n]));
  }
  rake.subtract(chips, channel, estimate_.antenna);
}

void SchRemover::measure(const Rake& rake, const ChannelSnapshot& channel, const Codes& codes, std::span<Fit> fits) {
  for (Fit& fit : fits) {
    fit = {{forgetting * fit.correlations[0], forgetting * fit.correlations[1]}, forgetting * fit.weight};
  }
  // Everything that the cell sends disturbs this measurement, so the arms count against the total power.
  const float inverse_noise = chips_per_step / std::max(rake.received_power_mw(), 1e-25F);
  for (const ChannelSnapshot::Tap& tap : channel.taps()) {
    const Arm& arm = rake.fingers().fingers[tap.finger].arms[tap.antenna];
    kernels::multiply(chips_.span(), arm.chips.span(), rake.scrambling_chips());
    for (std::size_t code = 0; code < codes.size(); ++code) {
      Complex correlation;
      kernels::despread({&correlation, 1}, chips_.span(), codes[code]);
      correlation *= rake.correction() / sch_phase;
      for (std::size_t antenna = 0; antenna < fits.size(); ++antenna) {
        fits[antenna].correlations[code] += inverse_noise * (std::conj(tap.gain[antenna]) * correlation).real();
      }
    }
    for (std::size_t antenna = 0; antenna < fits.size(); ++antenna) {
      fits[antenna].weight += inverse_noise * std::norm(tap.gain[antenna]);
    }
  }
}

}  // namespace utra
