#include "station/hspa/idle_hs_setup.hpp"

#include "core/require.hpp"

namespace utra {
namespace {

LinkConfig link_while_idle(const LinkConfig& link, const HsIdleConfig& idle) {
  const HsdpaConfig own = link.hsdpa.value_or(HsdpaConfig());
  return {.id = link.id,
          .hsdpa = HsdpaConfig{.h_rnti = own.h_rnti,
                               .processes = 1,
                               .hs_scch_less_bits = idle.block_bits,
                               .hs_scch_less_codes = idle.codes,
                               .traffic = own.traffic}};
}

}  // namespace

IdleHsSetup::IdleHsSetup(const LinkConfig& link, const CellConfig& cell)
    : config_(link.hsdpa.value_or(HsdpaConfig()).idle.value_or(HsIdleConfig())),
      link_(link_while_idle(link, config_)),
      channel_(link_, cell, {}) {
  require(link.start == LinkStart::idle && serving_hs_cell(link) == link.cell,
          "only a UE that starts idle in its serving cell can receive the HS-DSCH without a dedicated channel");
  require(config_.transmissions >= 1 && config_.transmissions <= paged_subframes && !config_.block_bits.empty(),
          "without a dedicated channel, a block has a size and is sent 1..{} times", paged_subframes);
  require(!paged() || cell.common.pich, "the paging states need a PICH");
  for (const int bits : config_.block_bits) {
    require(std::ranges::binary_search(
                hs_block_sizes(HsSizeTable::octet_aligned, Modulation::qpsk, config_.codes).first(62), bits),
            "the HS-SCCH cannot name {} bits on {} code(s) of QPSK", bits, config_.codes);
  }
}

}  // namespace utra
