// Controls go in over HTTP, and their effect is read from the trace of the same run.
#include <gmock/gmock.h>

#include <future>
#include <nlohmann/json.hpp>
#include <set>

#include "lab/runs.hpp"
#include "support/program.hpp"
#include "support/web_client.hpp"

namespace utra::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class SteeredRun {
 public:
  /// Sends the requests in turn, and runs for `frames_after` the last change.
  SteeredRun(const Overrides& overrides, const std::vector<std::string>& requests, int frames_after) {
    std::future<void> sender;
    std::atomic<double> end_s = 1e9;
    const auto send = [&](const std::string& url) {
      double last_s = 0;
      for (const std::string& request : requests) {
        last_s =
            answers.emplace_back(nlohmann::json::parse(WebClient(url).control(request).body)).value("time_s", last_s);
      }
      state = nlohmann::json::parse(WebClient(url).ask("GET /api/state").body);
      end_s = last_s + frames_after * frame_duration_s;
    };
    const TemporaryDirectory directory;
    RunOptions options{.trace_file = directory / "trace.csv"};
    options.progress = [&](double time_s, const auto&) { return time_s < end_s; };
    options.serve = {"0", {}, [&](const std::string& url) { sender = std::async(std::launch::async, send, url); }};
    summary = run(overrides + Overrides{"seconds=20"}, options);
    sender.get();
    trace_ = read_csv(directory / "trace.csv");
  }

  /// A column's values in the frames from `first` up to `end`.
  [[nodiscard]] std::vector<double> column(const std::string& name, int first, int end) const {
    std::vector<double> values;
    for (const CsvRow& row : trace_) {
      if (const int sfn = std::stoi(row.at("sfn")); sfn >= first && sfn < end && !row.at(name).empty()) {
        values.push_back(std::stod(row.at(name)));
      }
    }
    return values;
  }

  [[nodiscard]] double mean(const std::string& name, int first, int end) const {
    const std::vector<double> values = column(name, first, end);
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }

  /// The sizes of its changes from slot to slot, in tenths.
  [[nodiscard]] std::set<long> steps(const std::string& name, int first, int end) const {
    const std::vector<double> values = column(name, first, end);
    std::set<long> sizes;
    for (std::size_t n = 1; n < values.size(); ++n) {
      sizes.insert(std::lround(10 * std::abs(values[n] - values[n - 1])));
    }
    return sizes;
  }

  std::vector<nlohmann::json> answers;
  nlohmann::json state;
  RunSummary summary;

 private:
  std::vector<CsvRow> trace_;
};

TEST(DashboardSlow, PowerControlsActAtTheirFrames) {
  const SteeredRun run(
      {"ue.channel.model=static", "ue.uplink.outer_loop=false", "ue.uplink.sir_target_db=6"},
      {R"({"at_frame": 100, "channel": {"path_loss_db": 100}})",
       R"({"at_frame": 120, "channel": {"path_loss_db": 110}})",
       R"({"at_frame": 140, "uplink": {"sir_target_db": 12}})",
       R"({"at_frame": 160, "uplink": {"step_db": 2}, "downlink": {"step_db": 0.5}})",
       R"({"at_frame": 170, "uplink": {"algorithm": 2}})", R"({"at_frame": 190, "uplink": {"inner_loop": false}})"},
      10);
  EXPECT_EQ(run.answers.back().at("frame"), 190);
  EXPECT_NEAR(run.mean("ul_power_dbm", 125, 140) - run.mean("ul_power_dbm", 105, 120), 10, 0.7);
  EXPECT_NEAR(run.mean("ul_power_dbm", 145, 160) - run.mean("ul_power_dbm", 125, 140), 6, 0.7);
  EXPECT_THAT(run.steps("ul_power_dbm", 150, 160), ElementsAre(10));
  EXPECT_THAT(run.steps("ul_power_dbm", 160, 170), ElementsAre(20));
  EXPECT_THAT(run.steps("dl_power_dbm", 161, 170), ElementsAre(5));
  EXPECT_THAT(run.steps("ul_power_dbm", 170, 190),
              ::testing::AllOf(::testing::Contains(0), ::testing::IsSubsetOf({0, 10})));
  EXPECT_THAT(run.steps("ul_power_dbm", 190, 200), ElementsAre(0));
  EXPECT_EQ(run.summary.links[0].state, LinkState::in_sync);
}

TEST(DashboardSlow, DiversityAndSpeedChangeOnTheAir) {
  const SteeredRun run({"ue.downlink.diversity=sttd", "ue.channel.speed_kmh=0"},
                       {R"({"at_frame": 100, "downlink": {"diversity": "closed-loop-1"}})",
                        R"({"at_frame": 130, "channel": {"speed_kmh": 60}})"},
                       30);
  EXPECT_TRUE(run.column("fbi_received", 50, 100).empty());
  EXPECT_EQ(run.column("fbi_received", 100, 130).size(), 30 * slots_per_frame);
  const auto swing_db = [&](int first, int end) {
    const auto [least, most] = std::ranges::minmax(run.column("ul_power_dbm", first, end));
    return most - least;
  };
  EXPECT_GT(swing_db(130, 160), swing_db(100, 130));
  EXPECT_LT(run.mean("dl_block_errors", 100, 130), 0.02);
}

TEST(Dashboard, ABadRequestNamesItsCauseAndChangesNothing) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{", "not a JSON object"},
      {"{}", "changes nothing"},
      {R"({"channel": {"path_loss_db": 90, "speed_kmh": -1}})", "speed_kmh"},
      {R"({"channel": {"path_los_db": 90}})", "did you mean"},
      {R"({"link": 1, "uplink": {"step_db": 2}})", "link"},
      {R"({"at_frame": 0, "uplink": {"step_db": 2}})", "at_frame"},
      {R"({"uplink": {"algorithm": 2, "step_db": 2}})", "step"},
      {R"({"watch": 1})", "watch"}};
  std::vector<std::string> requests;
  std::ranges::transform(cases, std::back_inserter(requests), [](const auto& one) { return one.first; });
  const SteeredRun run({"ue.channel.path_loss_db=111"}, requests, 0);
  for (std::size_t n = 0; n < cases.size(); ++n) {
    EXPECT_THAT(run.answers[n].value("error", ""), HasSubstr(cases[n].second)) << cases[n].first;
  }
  EXPECT_EQ(run.state["settings"]["channel"]["path_loss_db"], 111);
  EXPECT_EQ(run.state["periods"].size(), 1);
}

TEST(DashboardSlow, EachEndOnARadioServesAndReports) {
  const TemporaryDirectory directory;
  const Outcome outcome = shell(directory, R"(
      $utraphy nodeb --seconds 1 --serve 0 --report nodeb.html --radio zmq:tx=ipc://$PWD/a,rx=ipc://$PWD/b &
      $utraphy ue --seconds 1 --serve 0 --report ue.html --radio zmq:tx=ipc://$PWD/b,rx=ipc://$PWD/a
      wait $!)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("serving on http://127.0.0.1:"));
  for (const char* name : {"nodeb.html", "ue.html"}) {
    const std::string page = content_of(directory / name);
    for (const char* picture : {"\"code_powers_db\":[-", "\"fingers_chips\":[", "\"spectrum_dbm\":[-"}) {
      EXPECT_NE(page.find(picture), std::string::npos) << name << picture;
    }
  }
}

}  // namespace
}  // namespace utra::test
