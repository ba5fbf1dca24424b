#include "cli/scenario_run.hpp"

#include "cli/console.hpp"
#include "cli/status_line.hpp"

namespace utra::cli {
namespace {

void add_override(std::vector<std::string>& overrides, const std::string& key,
                  const std::optional<std::string>& value) {
  if (value) {
    overrides.push_back(key + "=" + *value);
  }
}

}  // namespace

std::vector<std::string> overrides_of(const ScenarioArguments& arguments) {
  std::vector<std::string> overrides = arguments.overrides;
  add_override(overrides, "seconds", arguments.seconds);
  add_override(overrides, "seed", arguments.seed);
  return overrides;
}

Scenario scenario_of(const ScenarioArguments& arguments) {
  return load_scenario(arguments.scenario, overrides_of(arguments));
}

RadioSettings radio_settings_of(const RadioToolArguments& arguments) {
  std::vector<std::string> overrides = arguments.overrides;
  add_tuning_overrides(overrides, arguments.radio);
  return load_radio_settings(arguments.scenario, overrides);
}

void add_tuning_overrides(std::vector<std::string>& overrides, const RadioArguments& radio) {
  add_override(overrides, "radio.band", radio.band);
  add_override(overrides, "radio.uarfcn", radio.uarfcn);
  add_override(overrides, "radio.downlink_frequency_hz", radio.frequency);
}

void add_payload_overrides(RunArguments& arguments, int ue) {
  const std::string table = "ue[" + std::to_string(ue) + "].";
  add_override(arguments.overrides, table + "downlink.payload.from", arguments.downlink_from);
  add_override(arguments.overrides, table + "downlink.payload.to", arguments.downlink_to);
  add_override(arguments.overrides, table + "uplink.payload.from", arguments.uplink_from);
  add_override(arguments.overrides, table + "uplink.payload.to", arguments.uplink_to);
}

RadioOptions radio_options(const RadioArguments& radio) {
  return {radio.address, radio.transmit, log_info};
}

ExitStatus run_scenario(const RunArguments& arguments,
                        const std::function<RunSummary(const Scenario&, const RunOptions&)>& run) {
  const Scenario scenario = scenario_of(arguments);
  log_warnings(interoperability_warnings(scenario));
  StatusLine status;
  catch_stop_signals();
  RunOptions options{arguments.trace, arguments.record, arguments.force,
                     [&](double air_time_s, const std::vector<LinkSummary>& links) {
                       status.update(air_time_s, links);
                       return keep_going();
                     }};
  options.report_file = arguments.report;
  if (arguments.serve) {
    options.serve = {*arguments.serve, arguments.token, [](const std::string& url) { log_info("serving on " + url); }};
  }
  const RunSummary summary = run(scenario, options);
  status.clear();
  log_warnings(summary.warnings);
  print_result(arguments.json ? to_json(summary) : to_text(summary));
  if (summary.radio && summary.radio->failure) {
    log_error(*summary.radio->failure);
    return io_failure;
  }
  return summary.all_in_sync() && summary.all_files_intact() ? success : nothing_found;
}

}  // namespace utra::cli
