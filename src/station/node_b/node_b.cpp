#include "utra/station/node_b.hpp"

#include <deque>

#include "core/require.hpp"
#include "station/controller/controller_parts.hpp"
#include "station/node_b/user_roster.hpp"
#include "station/slot_steps.hpp"

namespace utra {
namespace {

/// The next `count` antennas, or none if there are none at all.
template <typename Span>
std::span<const Span> take_antennas(std::span<const Span>& antennas, std::size_t count) {
  const auto own = antennas.first(antennas.empty() ? 0 : count);
  antennas = antennas.subspan(own.size());
  return own;
}

int only_nodeb(const NetworkConfig& config) {
  require(!config.cells.empty(), "a Node B needs a cell");
  const int number = config.cells.front().nodeb;
  for (const CellConfig& cell : config.cells) {
    require(cell.nodeb == number, "cell {} belongs to another Node B; they need a Controller", cell.id);
  }
  return number;
}

}  // namespace

struct NodeB::Parts {
  Parts(Controller::Parts& above, int number, StationObserver& observer)
      : controller(above), lead_slots(controller.config.leads.nodeb_slots) {
    const NetworkConfig& network = controller.config;
    const Reporter report(observer, receive_time, no_link, Direction::uplink);
    int start_steps = std::numeric_limits<int>::max();
    for (const CellConfig& cell : network.cells) {
      start_steps = cell.nodeb == number ? std::min(start_steps, cell.start_steps) : start_steps;
    }
    for (const CellConfig& cell : network.cells) {
      if (cell.nodeb == number) {
        sectors.emplace_back(cell, cell.start_steps - start_steps, network, controller.links,
                             report.from_cell(cell.id));
        receive_antennas += cell.receive_antennas;
        transmit_antennas += cell.transmit_antennas;
      }
    }
    require(!sectors.empty() && sectors.size() <= max_sectors, "Node B {} has {} cells; allowed: 1 to {}", number,
            sectors.size(), max_sectors);
    users.enrol(controller.links, sectors, network, observer);
  }

  void receive_in_sectors(std::span<const ConstIqSpan> antennas) {
    receive_time += samples_per_step;
    for (Sector& sector : sectors) {
      sector.receive(take_antennas(antennas, sector.cell().receive_antennas));
    }
  }

  void open_step(bool skipped) {
    for (Sector& sector : sectors) {
      sector.open_step(skipped);
    }
  }

  void close_steps(std::span<const IqSpan> antennas, int threads) {
    for (Sector& sector : sectors) {
      sector.close_steps(take_antennas(antennas, sector.cell().transmit_antennas), threads);
    }
  }

  Controller::Parts& controller;
  int lead_slots;
  int receive_antennas = 0;
  int transmit_antennas = 0;
  SampleTime receive_time = receive_start;
  std::deque<Sector> sectors;
  UserRoster users;
  Crew no_helpers;
  Crew* crew = &no_helpers;
};

NodeB::NodeB(Controller& controller, int number, StationObserver& observer)
    : parts_(std::make_unique<Parts>(*controller.parts_, number, observer)) {}

NodeB::NodeB(const NetworkConfig& config, StationObserver& observer, const TrafficByLink& traffic)
    : own_controller_(std::make_unique<Controller>(config, observer, traffic)),
      parts_(std::make_unique<Parts>(*own_controller_->parts_, only_nodeb(config), observer)) {}

NodeB::~NodeB() = default;

int NodeB::receive_antennas() const {
  return parts_->receive_antennas;
}

int NodeB::transmit_antennas() const {
  return parts_->transmit_antennas;
}

int NodeB::lead_slots() const {
  return parts_->lead_slots;
}

void NodeB::receive(std::span<const ConstIqSpan> antennas) {
  parts_->receive_in_sectors(antennas);
  for (User& user : parts_->users.all()) {
    user.receive(0);
  }
}

void NodeB::transmit(std::span<const IqSpan> antennas) {
  parts_->open_step(antennas.empty());
  for (User& user : parts_->users.all()) {
    user.add_step({});
  }
  parts_->close_steps(antennas, 1);
}

// One user's ten steps in a row find its state in the cache, and need nothing of another user.
void NodeB::run_slot(std::span<const ConstIqSpan> received, std::span<const IqSpan> transmitted) {
  if (received.empty()) {
    Station::run_slot(received, transmitted);
    return;
  }
  for (int step = 0; step < steps_per_slot; ++step) {
    parts_->receive_in_sectors(StepOfSlot(received, step));
    parts_->open_step(transmitted.empty());
  }
  parts_->users.run_slot(*parts_->crew);
  parts_->close_steps(transmitted, parts_->crew->threads());
}

void NodeB::set_crew(Crew& crew) {
  require(crew.threads() >= 1, "a crew needs a thread");
  parts_->crew = &crew;
  for (Sector& sector : parts_->sectors) {
    sector.set_threads(crew.threads());
  }
}

void NodeB::change_loops(int link, const LoopChange& change) {
  parts_->controller.change_loops(link, change);
}

void NodeB::last_slot_dropped() {
  for (User& user : parts_->users.all()) {
    user.last_slot_dropped();
  }
}

}  // namespace utra
