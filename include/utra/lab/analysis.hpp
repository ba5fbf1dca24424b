#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "utra/codes/ovsf.hpp"
#include "utra/core/bits.hpp"
#include "utra/framing/dpch.hpp"
#include "utra/radio/iq_reader.hpp"

// The code-domain analyser. docs/instruments.md has its methods.
namespace utra {

struct AnalysisOptions {
  std::optional<Direction> direction;
  std::optional<int> scrambling_code;  ///< Primary or uplink. Without it, an uplink is sought on the codes 0..15.
  std::optional<double> offset_hz;     ///< Without it, a downlink is sought on all carriers.
  double start_s = 0;                  ///< Silence after it is skipped too.
  double seconds = 0.08;
};

struct AnalysedChannel {
  enum class Branch { both, i, q };

  /// One of the channel's own slots.
  struct Slot {
    double time_s = 0;
    int number = 0;
    double power_db = 0;
    Bit tpc = 0;
    std::optional<int> tfci;  ///< Of its frame.
    std::vector<Bit> fbi;
  };

  OvsfCode code;
  Branch branch = Branch::both;
  double power_db = 0;  ///< Over the mean power of the signal.
  std::string name;     ///< "P-CPICH", "P-CCPCH", "DPCH", "DPCCH" or "DPDCH", if it can be told.
  /// These are known where the pilots and TPC fields of a slot format are there.
  std::optional<int> slot_format;
  std::optional<int> frame_offset_chips;
  std::vector<Slot> slots;
};

struct Analysis {
  struct Slot {
    double time_s = 0;
    int number = 0;
    double power_dbfs = 0;
    std::optional<double> evm_percent;  ///< None at the very edge of the capture.
    std::optional<double> pcde_db;
  };

  /// The carrier's filtered power over that at an offset.
  struct Leakage {
    double offset_hz = 0;
    double ratio_db = 0;
  };

  std::string failure;  ///< Why no signal was found. Then only the spectrum and the warnings are set.
  Direction direction = Direction::downlink;
  int scrambling_code = 0;
  double carrier_offset_hz = 0;
  bool mirrored = false;
  double frame_start_s = 0;  ///< The first frame boundary in the stretch that was analysed.
  double frequency_error_hz = 0;
  double power_dbfs = 0;
  std::optional<double> power_dbm;
  std::optional<double> evm_percent;  ///< The root mean square over the slots.
  std::optional<double> pcde_db;      ///< The worst of the slots, at SF 256 on the downlink and SF 4 on the uplink.
  std::optional<double> sch_db;       ///< Both SCH, while they are on.
  std::vector<Leakage> aclr;          ///< At those of 5 and 10 MHz to each side that the capture holds.
  std::vector<AnalysedChannel> channels;
  std::vector<Slot> slots;
  std::vector<double> code_powers_db;  ///< Of the codes of SF 256. On the uplink those of I, and then those of Q.
  double rate_hz = 0;
  std::vector<double> spectrum_dbfs;   ///< For each of its bins, from minus half the rate up.
  std::vector<Complex> constellation;  ///< Symbols of the strongest channel with data.
  std::vector<std::string> warnings;
};

/// Throws InputError for bad options or a bad file.
Analysis analyze_file(const IqInput& input, const AnalysisOptions& options = {});

/// With `slots`, it lists those of the strongest dedicated channel too.
std::string to_text(const Analysis& analysis, bool slots = false);
std::string to_json(const Analysis& analysis);
/// A page that needs no other file.
std::string to_html(const Analysis& analysis, const std::string& title);

}  // namespace utra
