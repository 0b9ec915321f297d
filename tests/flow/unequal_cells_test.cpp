// Unequal cells keep what equal ones do, and converge to the same flow.
#include "support/sections.hpp"
#include "support/valleys.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

/// Over a wavy bed, with rows drawn anew each time.
Settings uneven_channel(const Scratch& folder, Random& random) {
  folder.write("bed.csv",
               uneven_rows([](double x) { return 0.3 * std::sin(x / 40) - 0.001 * x; }, random));
  return {{"channel.x_max", "1000"}, {"channel.cells", "auto"},   {"channel.bed", "bed.csv"},
          {"channel.width", "20"},   {"channel.manning", "0.03"}, {"time.end", "100"}};
}

TEST(Grid, UnequalCellsFillTheChannelAndKeepTheirCentresWhenRefined) {
  const Grid grid = Grid::through(10, 110, Vector{25, 26, 70, 95});
  EXPECT_EQ(grid.centres(), (Vector{15, 25, 26, 70, 95, 105}));
  EXPECT_EQ(Mesh{grid}.cell_lengths(), (Vector{10, 5.5, 22.5, 34.5, 17.5, 10}));
  for (const int factor : {1, 2, 3}) {
    const Grid fine = grid.refined(factor);
    EXPECT_EQ(fine.cells, factor * grid.cells);
    EXPECT_NEAR(sum(Mesh{fine}.cell_lengths()), 100, 1e-12);
    for (const double x : {25, 26, 70, 95}) EXPECT_EQ(fine.locate(x).weight, 0) << x;
    for (const double x : {10.0, 25.3, 110.0})
      EXPECT_NEAR(interpolate(fine.centres(), fine.locate(x)), x, 1e-12);
  }
  const Lateral brook{"", 20, 80, {}};
  EXPECT_EQ(brook.shares(grid), (std::vector<std::pair<int, double>>{
                                    {1, 5 / 60.0}, {2, 1 / 60.0}, {3, 44 / 60.0}, {4, 10 / 60.0}}));
}

TEST(UnequalCells, LakesStayAtRest) {
  const Scratch folder;
  Random random{1};
  for (const char* level : {"1", "-0.4"}) {
    const Problem lake =
        basin(uneven_channel(folder, random) + Settings{{"initial.level", level}}, folder.path);
    EXPECT_LT(max_abs(simulate(lake).flow_of(Kind::velocity)), 1e-11) << level;
  }
}

TEST(UnequalCells, DamBreaksKeepTheirMassAndStayPositive) {
  const Scratch folder;
  Random random{2};
  for (int trial = 0; trial < draws(12); ++trial) {
    Model model =
        basin(
            uneven_channel(folder, random) +
                Settings{{"initial.level", fmt::format("x < 300 ? 2 : {}", random.uniform(-3, 1))},
                         {"lateral.brook.x", trial % 2 == 0 ? "0, 1000" : "640"},
                         {"lateral.brook.discharge", "0.01*t"}},
            folder.path)
            .model;
    model.time.steps = steps_for_run(model, 0.8);
    double first = 0;
    march(model, [&](int step, const double* state) {
      const View area{StateLayout{model.mesh.cells}.area(state), model.bed.size()};
      const double volume =
          dot(area, model.mesh.cell_lengths()) - 0.005 * square(model.time.time(step));
      if (step == 0) first = volume;
      ASSERT_NEAR(volume / first, 1, 1e-12) << trial;
      ASSERT_GE(std::ranges::min(area), 0) << trial;
    });
  }
}

TEST(UnequalCells, AWaveConvergesToThatOfEqualCellsAtSecondOrder) {
  const Scratch folder;
  Random random{3};
  const Settings wave =
      uneven_channel(folder, random) + Settings{{"initial.state", "steady"},
                                                {"left.type", "discharge"},
                                                {"left.discharge", "40 + 20*sin(t/40)^2"},
                                                {"right.type", "level"},
                                                {"right.level", "1.5"},
                                                {"time.end", "150"},
                                                {"output.gauges", "linspace(20, 980, 49)"}};
  const auto levels = [&](const Settings& more) {
    return simulate(basin(wave + more, folder.path)).flow_of(Kind::level);
  };
  const Vector converged = levels({{"channel.cells", takes_all_draws ? "4000" : "2000"}});
  for (const char* stepping : {"explicit", "implicit"}) {
    const auto error = [&](const char* refine, const char* accuracy) {
      return rms(plus(levels({{"scheme.stepping", stepping},
                              {"channel.refine", refine},
                              {"scheme.accuracy", accuracy}}),
                      -1, converged));
    };
    const double coarse = error("1", "4e-4");
    EXPECT_LT(coarse, 1e-3) << stepping;
    EXPECT_LT(error("2", "1e-4"), 0.4 * coarse) << stepping;
  }
}

TEST(AutomaticCells, KeepANarrowCrestThatEqualCellsLose) {
  const Settings weir{{"channel.x_max", "20000"},
                      {"channel.width", "30"},
                      {"channel.bed", "-0.0002*x + 2*exp(-((x - 12345)/20)^2)"},
                      {"channel.manning", "0.03"},
                      {"initial.state", "steady"},
                      {"time.end", ""},
                      {"left.type", "discharge"},
                      {"left.discharge", "30"},
                      {"right.type", "normal_depth"},
                      {"right.slope", "0.0002"},
                      {"output.gauges", "linspace(100, 19900, 34)"}};
  const auto flow = [&](const char* cells) {
    return simulate(basin(weir + Settings{{"channel.cells", cells}}));
  };
  const Vector converged = flow("20000").flow_of(Kind::level);
  const Result automatic = flow("auto");
  EXPECT_LT(automatic.x.size(), 400);
  EXPECT_LT(rms(plus(automatic.flow_of(Kind::level), -1, converged)), 0.01);
  EXPECT_GT(rms(plus(flow("200").flow_of(Kind::level), -1, converged)), 0.1);
}

TEST(AutomaticCells, WarnOfAFlowThatTheyCannotBeCheckedAt) {
  const auto warnings = [](const char* inflow) {
    Sources sources;
    read_problem(basin_deck({{"channel.cells", "auto"},
                             {"channel.manning", "0.03"},
                             {"left.type", "discharge"},
                             {"left.discharge", inflow},
                             {"right.type", "rating"},
                             {"right.table", "(0, 0), (1, 0.4), (2, 0.4)"}}),
                 sources, Task::simulate);
    return sources.warnings;
  };
  EXPECT_TRUE(warns(warnings("0.5"), {"could not check its cells", "at most 0.4 m3/s can leave"}));
  EXPECT_TRUE(warnings("0.3").empty());
}

}  // namespace
}  // namespace thalweg
