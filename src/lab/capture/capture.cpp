#include "lab/capture/capture.hpp"

#include <numeric>

#include "core/require.hpp"
#include "utra/core/units.hpp"

namespace utra {
namespace {

constexpr double max_capture_rate_hz = 1e9;
constexpr std::size_t mixed_block_samples = 8192;

}  // namespace

double max_carrier_offset_hz(double rate_hz) {
  return (rate_hz - chip_rate_hz) / 2;
}

IqReader open_capture(const IqInput& input, double offset_hz) {
  IqReader file(input);
  const double rate_hz = file.rate_hz();
  require(rate_hz >= chip_rate_hz && rate_hz <= max_capture_rate_hz,
          "{}: the rate is {} samples a second; allowed: 3.84e6 to 1e9", input.path.string(), rate_hz);
  const double max_offset_hz = max_carrier_offset_hz(rate_hz);
  require(std::abs(offset_hz) <= max_offset_hz,
          "--offset {}: a carrier there is not within a capture at {} samples a second; allowed: -{} to {} Hz",
          offset_hz, rate_hz, max_offset_hz, max_offset_hz);
  return file;
}

void remove_dc_spike(IqSpan samples) {
  // The mean of a signal without a spike has this share of its power in no capture that can be searched.
  constexpr double least_share = 1e-3;
  const auto size = static_cast<double>(std::max<std::size_t>(samples.size, 1));
  const std::complex<double> mean(std::reduce(samples.i, samples.i + samples.size, 0.0) / size,
                                  std::reduce(samples.q, samples.q + samples.size, 0.0) / size);
  if (std::norm(mean) > least_share * kernels::energy(samples) / size) {
    for (std::size_t n = 0; n < samples.size; ++n) {
      samples.set(n, samples[n] - Complex(mean));
    }
  }
}

Downconverter::Downconverter(double rate_hz, const Carrier& carrier)
    : mirrored_(carrier.mirrored),
      oscillator_(rate_hz, -carrier.offset_hz),
      resampler_(rate_hz, sample_rate_hz, carrier_half_width_hz),
      mixed_(std::max(mixed_block_samples, resampler_.lookahead())) {}

ConstIqSpan Downconverter::convert(ConstIqSpan samples, bool last) {
  const std::size_t room = resampler_.max_output(samples.size) + 2 * resampler_.max_output(mixed_.size());
  if (output_.size() < room) {
    output_ = IqBuffer(room);
  }
  std::size_t made = 0;
  const auto resample = [&](ConstIqSpan block) {
    made += resampler_.process(output_.subspan(made, room - made), block);
  };
  for (std::size_t done = 0; done < samples.size; done += mixed_.size()) {
    const IqSpan block = mixed_.subspan(0, std::min(mixed_.size(), samples.size - done));
    oscillator_.mix(block, samples.subspan(done, block.size));
    resample(block);
  }
  if (last) {
    fill_zero(mixed_.span());
    resample(mixed_.subspan(0, resampler_.lookahead()));
  }
  const IqSpan out = output_.subspan(0, made);
  if (mirrored_) {
    std::transform(out.q, out.q + made, out.q, std::negate());
  }
  return out;
}

}  // namespace utra
