#pragma once

#include <array>
#include <optional>
#include <span>

#include "coding/hspa/e_dch.hpp"
#include "utra/procedures/hspa_parameters.hpp"

// TS 25.214 5.1.2.5B and 5.1.2.6. All gains are amplitudes over beta_c.
namespace utra {

/// An E-TFC, with the codes that it takes.
struct EdchLoad {
  int e_tfci = 0;
  int block_bits = 0;
  EdchCodes codes;
};

/// How compressed mode bears on a TTI.
struct EdchCompression {
  double pilot_ratio = 1;             ///< N_pilot,C over N_pilot,N of this frame.
  int slots = slots_per_frame;        ///< Sent in this frame. These two matter only to the 10 ms TTI.
  int first_slots = slots_per_frame;  ///< Sent in the frame of the block's first transmission.
};

struct EdchGains {
  double control = 0;
  std::array<double, max_edpdchs> data{};
  bool boosted = false;

  [[nodiscard]] double data_power() const;
};

class EdchGainRule {
 public:
  /// `loads` has an entry for each reference of `config`, which has two or more if it interpolates.
  EdchGainRule(EdchGainConfig config, std::span<const EdchLoad> loads);

  [[nodiscard]] EdchGains gains(const EdchLoad& load, const EdchCompression& compression = {}) const;

 private:
  struct Reference {
    int e_tfci;
    double block_bits;
    double power;  ///< L A_ed^2
  };

  [[nodiscard]] bool boosted(int e_tfci) const { return config_.boost_e_tfci && e_tfci > *config_.boost_e_tfci; }
  [[nodiscard]] double total_power(const EdchLoad& load) const;

  EdchGainConfig config_;
  std::vector<Reference> references_;
};

/// The least signalled value that gives that gain, or else the highest.
int edch_power_offset_for(double gain, bool boosted);

/// What is left of the E-DPDCHs when they may have only `room`, as a power over the DPCCH's. Without a DPDCH they keep
/// a least gain, and may then take more than that.
EdchGains reduced_edch_gains(const EdchGains& gains, double room, bool has_dpdch);

}  // namespace utra
