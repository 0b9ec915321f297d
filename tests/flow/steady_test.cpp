#include "support/decks.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

const Settings steady{{"initial.state", "steady"}, {"initial.level", ""}, {"time.end", ""}};

TEST(Steady, UniformFlowReachesTheLastCellOfALargeRiver) {
  double depth = 5;
  for (int i = 0; i < 100; ++i)
    depth = std::pow(2500 * 0.03 / (100 * sqrt(0.0005)), 0.6) * std::pow(1 + depth / 50, 0.4);
  const Settings river =
      steady + Settings{{"channel.x_max", "20000"},  {"channel.cells", "100"},
                        {"channel.width", "100"},    {"channel.bed", "0.0005*(20000 - x)"},
                        {"channel.manning", "0.03"}, {"left.type", "discharge"},
                        {"left.discharge", "2500"},  {"time.end", "50000"},
                        {"output.times", "0, 50000"}};
  const std::vector<Settings> ends{
      {{"right.type", "normal_depth"}, {"right.slope", "0.0005"}},
      {{"right.type", "rating"},
       {"right.table", fmt::format("(0, 0), ({}, 2500), (20, 9000)", depth)}},
      {{"right.type", "level"}, {"right.level", fmt::format("{}", depth)}},
      {{"right.type", "open"}},
      {{"right.type", "normal_depth"},
       {"right.slope", "0.0005"},
       {"left.type", "level"},
       {"left.level", fmt::format("{}", 10 + depth)}},
      {{"right.type", "discharge"},
       {"right.discharge", "2500"},
       {"left.type", "level"},
       {"left.level", fmt::format("{}", 10 + depth)},
       {"time.end", "500"},
       {"output.times", "0"}}};
  for (const Settings& end : ends) {
    const Result flow = simulate(basin(river + end));
    for (const double h : flow.flow_of(Kind::depth))
      ASSERT_NEAR(h / depth, 1, 1e-8) << end[0].second;
  }
}

TEST(Steady, ControlsBringAFlowFromRestToTheSameState) {
  const Settings reach{{"channel.x_max", "500"},
                       {"channel.cells", "50"},
                       {"channel.width", "8 + 2*sin(x/50)"},
                       {"channel.bed", "0.002*(500 - x)"},
                       {"channel.manning", "0.03"},
                       {"left.type", "discharge"},
                       {"left.discharge", "10"},
                       {"initial.level", "0"},
                       {"time.end", "20000"},
                       {"right.slope", "0.0005"},
                       {"right.table", "(0.9, 0), (1, 50), (3, 500)"}};
  for (const char* type : {"normal_depth", "rating"}) {
    const Settings own = reach + Settings{{"right.type", type}};
    EXPECT_LT(relative_l1(simulate(basin(own)).flow_of(Kind::depth),
                          simulate(basin(own + steady)).flow_of(Kind::depth)),
              1e-3)
        << type;
  }
}

TEST(Steady, StillWaterIsALakeWithItsIslands) {
  const Result flow = simulate(basin(steady + Settings{{"channel.bed", "sin(9*x)"},
                                                       {"right.type", "level"},
                                                       {"right.level", "0.7"},
                                                       {"channel.manning", "0.03"}}));
  for (std::size_t i = 0; i < 200; ++i)
    EXPECT_NEAR(flow.flow_of(Kind::depth)[i], max(0.7 - flow.bed.value[i], 0.0), 1e-12);
}

TEST(Steady, IsFoundInRandomReachesOfMixedFlow) {
  Random random{5};
  for (int trial = 0; trial < 300; ++trial) {
    const double discharge = random.uniform(1, 40);
    const bool reversed = trial % 5 == 0;
    const std::string in = reversed ? "right" : "left";
    const std::string out = reversed ? "left" : "right";
    const std::size_t cells = 30 + random.index(200);
    const double wavelength = random.uniform(20, 100);
    const double height = random.uniform(0, 1);
    const Settings reach =
        steady +
        Settings{{"channel.x_max", "1000"},
                 {"channel.cells", std::to_string(cells)},
                 {"define.s", reversed ? "x" : "1000 - x"},
                 {"channel.bed",
                  fmt::format("{}*s + {}*sin(s/{})", std::pow(10, random.uniform(-4, -1.5)), height,
                              wavelength)},
                 {"channel.width", fmt::format("10 + 4*sin(s/{})", random.uniform(20, 100))},
                 {"channel.manning", fmt::format("{}", random.uniform(0.012, 0.06))},
                 {in + ".type", "discharge"},
                 {in + ".discharge", fmt::format("{}", reversed ? -discharge : discharge)},
                 {out + ".type", std::array{"level", "normal_depth", "open"}[trial % 3]},
                 {out + ".level", fmt::format("{}", random.uniform(0, 3))},
                 {out + ".slope", "0.002"}};
    const Vector through = simulate(basin(reach)).flow_of(Kind::discharge);
    for (const double own : through) ASSERT_NEAR(abs(own) / discharge, 1, 1e-3) << trial;
  }
}

TEST(Steady, EndsThatFixNoLevelAreRefused) {
  EXPECT_TRUE(refuses([] { basin(steady); }, {"determine no steady flow"}));
}

}  // namespace
}  // namespace thalweg
