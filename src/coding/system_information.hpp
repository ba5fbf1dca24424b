#pragma once

#include <optional>
#include <string>

#include "utra/coding/bch.hpp"

// The little of TS 25.331's SystemInformation-BCH that a physical layer needs, in unaligned PER.
namespace utra {

/// The block of the TTI that starts at `sfn`. Each 8 frames hold the MIB of the test network 001-01, then SIB 7.
BchBlock system_information(int sfn, double uplink_interference_dbm);

/// "MCC-MNC", if the block holds the start of a MIB that names a GSM-MAP network.
std::optional<std::string> plmn_of(const BchBlock& block);

}  // namespace utra
