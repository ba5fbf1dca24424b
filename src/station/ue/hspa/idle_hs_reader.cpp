#include "modem/downlink/indicator_reader.hpp"
#include "procedures/paging_occasion.hpp"
#include "station/hspa/idle_hs_setup.hpp"
#include "station/ue/hspa/hs_dsch_reader.hpp"
#include "station/ue/ue_service.hpp"

namespace utra {
namespace {

/// The HS-DSCH at a UE in CELL_FACH, or after its paging indicator in a paging state. It sends no feedback.
class IdleHsReader final : public UeService, private HsDschReader::Owner {
 public:
  explicit IdleHsReader(const UeContext& context)
      : cell_(context.first_cell),
        front_end_(context.front_end),
        stage_(context.stage),
        setup_(context.config.link, cell_.config()),
        reader_(setup_.channel(), cell_, context.report),
        pich_config_(cell_.config().common.pich.value_or(IndicatorChannelConfig())),
        pich_setup_(indicator_setup(cell_.config(), pich_config_)),
        pich_(pich_setup_.layout, pich_config_.indicators, pich_setup_.amplitude),
        occasion_(context.config.link.common.imsi, context.config.link.common.drx_cycle_frames,
                  pich_config_.indicators) {}

  void despread(const MonitoredCell& cell) override {
    if (!reads(cell)) {
      return;
    }
    if (std::exchange(acquisition_, cell.acquisitions()) != cell.acquisitions()) {
      reader_.restart();
      pich_.start(cell.rake(), cell.sfn_offset_steps() - pich_setup_.offset_steps);
    }
    reader_.despread();
    pich_.despread(cell.rake(), [&](std::int64_t frame) {
      return setup_.paged() && occasion_.falls_in(frame)
                 ? std::optional(paging_indicator_position(occasion_.indicator(), frame, pich_config_.indicators))
                 : std::nullopt;
    });
  }

  void advance(const MonitoredCell& cell) override {
    if (!reads(cell) || acquisition_ != cell.acquisitions()) {
      return;
    }
    if (const auto reading = pich_.advance(cell.rake()); reading && reading->soft < 0) {
      first_subframe_ = setup_.subframe_after(reading->frame);
    }
    reader_.advance(front_end_, *this);
  }

 private:
  [[nodiscard]] bool reads(const MonitoredCell& cell) const {
    return &cell == &cell_ && stage_ != ConnectionStage::granted;
  }

  Listening listens(std::int64_t subframe) override {
    const bool associated = subframe >= first_subframe_ && subframe < first_subframe_ + IdleHsSetup::paged_subframes;
    return setup_.has_control() && (associated || !setup_.paged()) ? Listening::control : Listening::no;
  }

  std::optional<Paged> paged_transmission(std::int64_t subframe) override {
    const std::int64_t earlier = subframe - first_subframe_;
    if (setup_.has_control() || earlier < 0 || earlier >= setup_.config().transmissions) {
      return std::nullopt;
    }
    return Paged{std::span(paging_versions).first(earlier + 1)};
  }

  void answer(std::int64_t /*subframe*/, HarqAck message) override {
    first_subframe_ = message == HarqAck::ack ? never_paged : first_subframe_;
  }

  Diversity diversity(std::int64_t /*subframe*/) override { return setup_.diversity(); }

  static constexpr std::int64_t never_paged = std::numeric_limits<std::int32_t>::min();

  const MonitoredCell& cell_;
  const DownlinkFrontEnd& front_end_;
  const ConnectionStage& stage_;
  IdleHsSetup setup_;
  HsDschReader reader_;
  IndicatorChannelConfig pich_config_;
  CommonChannelSetup pich_setup_;
  IndicatorReader pich_;
  PagingOccasion occasion_;
  int acquisition_ = 0;
  std::int64_t first_subframe_ = never_paged;
};

}  // namespace

void add_idle_hs_service(UeServices& services, const UeContext& context) {
  if (const std::optional<HsdpaConfig>& hsdpa = context.config.link.hsdpa; hsdpa && hsdpa->idle) {
    services.push_back(std::make_unique<IdleHsReader>(context));
  }
}

}  // namespace utra
