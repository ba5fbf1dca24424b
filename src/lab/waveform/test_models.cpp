#include "lab/waveform/test_models.hpp"

#include "core/require.hpp"
#include "modem/qam.hpp"
#include "modem/symbols.hpp"
#include "utra/codes/scrambling.hpp"
#include "utra/codes/synchronisation.hpp"
#include "utra/framing/pilots.hpp"
#include "utra/framing/slot_formats.hpp"

namespace utra {
namespace {

using ModelKind = ModelChannel::Kind;

constexpr std::array model_offsets{86,  134, 52,  45, 143, 112, 59, 23,  1,   88, 30, 18,  30,  61,  128, 143,
                                   83,  25,  103, 97, 56,  104, 51, 26,  137, 65, 37, 125, 149, 123, 83,  5,
                                   91,  7,   32,  21, 29,  59,  22, 138, 31,  17, 9,  69,  49,  20,  57,  121,
                                   127, 114, 100, 76, 141, 82,  64, 149, 87,  98, 46, 37,  87,  149, 85,  69};
constexpr std::array model_1_codes{2,  11, 17, 23, 31, 38, 47, 55, 62, 69, 78,  85,  94,  102, 113, 119,
                                   7,  13, 20, 27, 35, 41, 51, 58, 64, 74, 82,  88,  97,  108, 117, 125,
                                   4,  9,  12, 14, 19, 22, 26, 28, 34, 36, 40,  44,  49,  53,  56,  61,
                                   63, 66, 71, 76, 80, 84, 87, 91, 95, 99, 105, 110, 116, 118, 122, 126};
constexpr std::array model_1_losses_of_16{10, 12, 12, 14, 11, 13, 17, 16, 13, 15, 14, 18, 19, 17, 15, 9};
constexpr std::array model_1_losses_of_32{13, 13, 14, 15, 17, 14, 16, 18, 16, 19, 17, 15, 17, 22, 20, 24,
                                          20, 18, 14, 14, 16, 19, 18, 17, 22, 19, 19, 16, 18, 15, 17, 12};
constexpr std::array model_1_losses_of_64{16, 16, 16, 17, 18, 20, 16, 17, 16, 19, 22, 20, 16, 17, 19, 21,
                                          19, 21, 18, 20, 24, 24, 22, 21, 18, 20, 17, 18, 19, 23, 22, 21,
                                          17, 18, 20, 17, 19, 21, 19, 23, 22, 19, 24, 23, 22, 19, 22, 21,
                                          18, 19, 22, 21, 19, 21, 19, 21, 20, 25, 25, 25, 24, 22, 20, 15};
constexpr std::array model_3_codes{64, 69, 74, 78, 83, 89, 93, 96, 100, 105, 109, 111, 115, 118, 122, 125,
                                   67, 71, 76, 81, 86, 90, 95, 98, 103, 108, 110, 112, 117, 119, 123, 126};

constexpr std::array model_5_codes{15, 23, 68, 76, 82, 90, 5,  11, 17, 27, 64, 72, 86, 94, 3,
                                   7,  13, 19, 21, 25, 31, 66, 70, 74, 78, 80, 84, 88, 89, 92};
constexpr std::array model_5_losses_of_30{20, 20, 21, 22, 24, 21, 23, 25, 23, 26, 24, 22, 24, 28, 27,
                                          26, 27, 25, 21, 21, 23, 26, 25, 24, 27, 26, 23, 25, 22, 24};
constexpr std::array model_5_losses_of_14{17, 19, 19, 20, 18, 20, 25, 23, 20, 22, 21, 22, 19, 20};
constexpr std::array model_5_losses_of_6{17, 15, 15, 18, 16, 17};

/// PN9 that starts with the code's number, low bit first and filled with ones. An HS-PDSCH's is 23 times that.
class ModelData {
 public:
  explicit ModelData(OvsfCode code)
      : register_(code.spreading_factor == 16 ? 23U * code.index
                                              : (0x1FFU & ~(code.spreading_factor - 1U)) | code.index) {}

  void append(std::vector<Bit>& bits, int count) {
    for (int n = 0; n < count; ++n) {
      bits.push_back(register_ & 1U);
      register_ = register_ >> 1U | ((register_ ^ register_ >> 4U) & 1U) << 8U;
    }
  }

 private:
  unsigned register_;
};

TestModel with_common_channels(double pilot_db, double common_db) {
  return {pilot_db, {{ModelKind::pich, {256, 16}, 120, common_db}, {ModelKind::sccpch, {256, 3}, 0, common_db}}};
}

TestModel test_model_5(int dpchs) {
  require(dpchs == 6 || dpchs == 14 || dpchs == 30, "test model 5 has 6, 14 or 30 DPCHs, not {}", dpchs);
  TestModel model = with_common_channels(-11, -19);
  const int size = dpchs == 6 ? 0 : dpchs == 14 ? 1 : 2;
  const std::array<std::span<const int>, 3> all_losses{model_5_losses_of_6, model_5_losses_of_14, model_5_losses_of_30};
  const std::span<const int> losses = all_losses[size];
  for (int n = 0; n < dpchs; ++n) {
    model.channels.push_back({ModelKind::dpch, {128, model_5_codes[n]}, model_offsets[n], -1.0 * losses[n]});
  }
  model.channels.insert(model.channels.end(),
                        {{ModelKind::hs_scch, {128, 9}, 0, -15}, {ModelKind::hs_scch, {128, 29}, 0, -21}});
  // 2, 4 or 8 HS-PDSCHs share the same power.
  for (int n = 0; n < 1 << size; ++n) {
    for (const int first : {4, 12}) {
      model.channels.push_back({ModelKind::hs_pdsch, {16, first + n}, 0, -5.0 - 3 * size});
    }
  }
  return model;
}

void add_model_channel(IqBuffer& chips, const ModelChannel& channel) {
  const std::vector<Bit> bits = channel.frame_bits();
  const std::vector<float> code = ovsf_chips(channel.code);
  const auto amplitude = static_cast<float>(amplitude_from_db(channel.level_db));
  std::vector<Complex> symbols(chips_per_frame / code.size());
  for (int n = 0; n < std::ssize(symbols); ++n) {
    if (channel.kind == ModelKind::hs_pdsch) {
      map_qam({&symbols[n], 1}, &bits[4 * n], Modulation::qam16);
    } else {
      symbols[n] = qpsk(bits, n);
    }
  }
  for (int n = 0; n < chips_per_frame; ++n) {
    const int place = (n + channel.offset_steps * chips_per_step) % chips_per_frame;
    chips.set(place, chips[place] + amplitude * code[n % code.size()] * symbols[n / code.size()]);
  }
}

}  // namespace

std::vector<Bit> ModelChannel::frame_bits() const {
  std::vector<Bit> bits;
  if (kind == Kind::pich) {
    for (const char indicator : std::string_view("101100010110001010")) {
      bits.insert(bits.end(), 16, indicator - '0');
    }
  }
  ModelData data(code);
  if (kind == Kind::hs_scch || kind == Kind::hs_pdsch) {
    data.append(bits, (kind == Kind::hs_scch ? 2 : 4) * chips_per_frame / code.spreading_factor);
    return bits;
  }
  for (int slot = 0; slot < slots_per_frame; ++slot) {
    if (kind == Kind::dpch) {
      const DownlinkSlotFormat format = downlink_slot_format(slot_format());
      data.append(bits, format.data1_bits);
      bits.insert(bits.end(), format.tpc_bits, slot % 2);
      data.append(bits, format.data2_bits);
      std::ranges::copy(downlink_pilots(format.pilot_bits, slot), std::back_inserter(bits));
    } else if (kind == Kind::pccpch) {
      bits.insert(bits.end(), 2, dtx_bit);
      data.append(bits, 18);
    } else if (kind == Kind::sccpch) {
      data.append(bits, 20);
    }
  }
  bits.resize(2 * chips_per_frame / code.spreading_factor, kind == Kind::cpich ? 0 : dtx_bit);
  return bits;
}

IqBuffer TestModel::chips(int scrambling_code) const {
  IqBuffer frame(chips_per_frame);
  add_model_channel(frame, {ModelKind::cpich, {256, 0}, 0, pilot_db});
  add_model_channel(frame, {ModelKind::pccpch, {256, 1}, 0, pilot_db});
  for (const ModelChannel& channel : channels) {
    add_model_channel(frame, channel);
  }
  const IqBuffer scrambling = downlink_scrambling_code(primary_code_number(scrambling_code));
  // Scrambling doubles the power. The two SCH share theirs, and their sign says that there is no STTD.
  const Complex sch = -static_cast<float>(amplitude_from_db(pilot_db)) * Complex(sqrt_half, sqrt_half);
  for (int n = 0; n < chips_per_frame; ++n) {
    frame.set(n, frame[n] * scrambling[n]);
    if (const int chip = n % chips_per_slot; chip < sync_code_chips) {
      const int number = secondary_sync_code_number(scrambling_code / primary_codes_per_group, n / chips_per_slot);
      frame.set(n, frame[n] + sch * (primary_sync_code()[chip] + secondary_sync_code(number)[chip]));
    }
  }
  return frame;
}

TestModel test_model(int number, std::optional<int> dpchs) {
  require(number >= 1 && number <= 5, "there is no test model {}; allowed: 1 to 5", number);
  if (number == 5) {
    return test_model_5(dpchs.value_or(30));
  }
  const int most = std::array{64, 3, 32, 0}[number - 1];
  const int count = dpchs.value_or(most);
  require(count == most || (count < most && (count == 16 || count == 32)), "test model {} has {} DPCHs, not {}", number,
          std::array{"16, 32 or 64", "3", "16 or 32", "no"}[number - 1], count);
  if (number == 4) {
    return {-3.01};
  }
  if (number == 2) {
    TestModel model = with_common_channels(-10, -13);
    model.channels.insert(model.channels.end(), {{ModelKind::dpch, {128, 24}, 1, -10},
                                                 {ModelKind::dpch, {128, 72}, 7, -10},
                                                 {ModelKind::dpch, {128, 120}, 2, -3}});
    return model;
  }
  TestModel model = number == 1 ? with_common_channels(-10, -18)
                                : with_common_channels(count == 16 ? -9 : -11, count == 16 ? -13 : -18);
  const int* losses = count == 16   ? model_1_losses_of_16.data()
                      : count == 32 ? model_1_losses_of_32.data()
                                    : model_1_losses_of_64.data();
  for (int n = 0; n < count; ++n) {
    const OvsfCode code = number == 1 ? OvsfCode{128, model_1_codes[n]} : OvsfCode{256, model_3_codes[n]};
    const double loss_db = number == 1 ? losses[n] : count == 16 ? 14 : 16;
    model.channels.push_back({ModelKind::dpch, code, model_offsets[n], -loss_db});
  }
  return model;
}

}  // namespace utra
