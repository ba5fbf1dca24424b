// Runs a link at 120 km/h, and prints its summary with the block errors of both directions.
#include <iostream>
#include <utra/lab/loopback.hpp>

int main() {
  const utra::Scenario scenario = utra::load_scenario({}, {"seconds=2", "ue.channel.model=case3"});
  std::cout << utra::to_text(utra::run_loopback(scenario));
}
