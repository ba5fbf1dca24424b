#pragma once

#include <complex>

// TS 25.211 5.3.2.4 and 5.3.2.5: the signatures of the E-RGCH and E-HICH, from one secondary source.
namespace utra {

inline constexpr int edch_signatures = 40;

/// Symbol 0..19 of a slot as +-1 +-j, with the hop of that slot of the channel's own frame.
std::complex<float> edch_signature_symbol(int signature, int slot, int symbol);

}  // namespace utra
