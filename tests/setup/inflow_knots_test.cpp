// An unknown inflow must keep the shape of its first guess.
#include "support/sections.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/inversion.hpp"

namespace thalweg {
namespace {

/// Its inflow swings 20 times.
const Settings restless = small_bump + Settings{{"channel.cells", "8"},
                                                {"left.discharge", "0.5 + 0.2*sin(420*t)"},
                                                {"twin.noise", "0.01"},
                                                {"inversion.unknowns", "bed, inflow"}};
const Settings fifty_knots{{"inversion.inflow_knots", "50"}};

TEST(InflowKnots, AreAsManyAsTheGuessNeeds) {
  const Curve inflow = basin(restless).model.nodes[0].discharge;
  EXPECT_LT(inflow.knots.size(), 200);
  for (const double t : linspace(0, 0.3, 77))
    EXPECT_NEAR(inflow(t), 0.5 + 0.2 * std::sin(420 * t), 0.04);
  EXPECT_EQ(basin(restless + Settings{{"left.discharge", "0.5 + t"}})
                .model.nodes[0]
                .discharge.knots.size(),
            50);
}

TEST(InflowKnots, ThatAreGivenAndTooFewGetAWarningWithEnough) {
  const auto warnings = [](const Settings& settings) {
    Sources sources;
    read_problem(basin_deck(restless + settings), sources, Task::invert);
    return sources.warnings;
  };
  EXPECT_TRUE(warns(warnings(fifty_knots), {"50 knots miss", "inflow_knots = 148"}));
  EXPECT_TRUE(warnings({{"inversion.inflow_knots", "148"}}).empty());
}

TEST(InflowKnots, OfAReleasedCheckpointAreCarriedOverToTodays) {
  Problem released = basin(restless + fifty_knots);
  released.biases.clear();
  released.model.scheme.stepping = Stepping::explicit_steps;
  released.max_iterations = 2;
  Record progress;
  const Result before =
      invert(released, {.on_progress = [&](const auto& state) { progress = state(); }});
  ASSERT_EQ(progress.numbers.erase("stepping"), 1);
  Problem today = basin(restless);
  const UnknownSpace space{today};
  const Vector x = migrated(progress, space).array("x");
  const View old = progress.array("x");
  const Part inflow = space.columns.of(Input::discharge);
  ASSERT_EQ(inflow.count, 3 * 49 + 1);  // So every third knot is an old one.
  for (int k = 0; k < std::ssize(before.inflow_t); ++k)
    EXPECT_NEAR(inflow.of(x)[3 * k], old[inflow.first + k], 1e-12) << k;
  for (const int limit : {3, 4}) {  // The second time from a checkpoint of today.
    today.max_iterations = limit;
    const Result result = invert(today, {.resume = progress});
    EXPECT_EQ(result.iterations, limit);
    EXPECT_EQ(result.inflow_t, today.model.nodes[0].discharge.knots);
    progress = result.progress.value();
  }
}

}  // namespace
}  // namespace thalweg
