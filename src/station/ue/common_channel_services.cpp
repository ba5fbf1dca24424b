#include "core/require.hpp"
#include "station/ue/broadcast_reader.hpp"
#include "station/ue/mich_reader.hpp"
#include "station/ue/sccpch_reader.hpp"

namespace utra {

bool combines_cells(const UeConfig& config) {
  return std::any_of(config.cells.begin(), config.cells.end(), [&](const CellConfig& cell) {
    // The cells of an MBSFN cluster combine in the air.
    return cell.id != config.link.cell && !cell.mbsfn && wanted_broadcast(cell, config.link.common) != nullptr;
  });
}

void add_common_channel_services(UeServices& services, const UeContext& context) {
  const UeCommonConfig& ue = context.config.link.common;
  check_common_config(ue);
  const BroadcastConfig* broadcast = nullptr;
  for (const CellConfig& cell : context.config.cells) {
    check_common_config(cell.common);
    broadcast = broadcast != nullptr ? broadcast : wanted_broadcast(cell, ue);
  }
  require(broadcast != nullptr || !ue.receives_broadcast, "no cell broadcasts service {}", ue.service);

  const CellCommonConfig& first = context.first_cell.config().common;
  if (first.sccpch) {
    services.push_back(std::make_unique<SccpchReader>(context, *first.sccpch));
  }
  if (first.mich) {
    services.push_back(std::make_unique<MichReader>(context, *first.mich));
  }
  if (broadcast != nullptr) {
    services.push_back(std::make_unique<BroadcastReader>(context, *broadcast));
  }
}

}  // namespace utra
