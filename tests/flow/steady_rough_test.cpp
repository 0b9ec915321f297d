// The steady solve ends, with a flow or with the reason why there is none.
#include "flow/rough_reaches.hpp"
#include "thalweg/flow/steady.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

Problem problem_in(const fs::path& file, const Settings& settings) {
  const Deck deck = Deck::read(file, settings);
  Sources sources;
  return read_problem(deck, sources, task_of(deck));
}

/// Whether a steady flow is found that passes this discharge through every face, and that a step of
/// a hundredth of a cell's crossing leaves as it is.
testing::AssertionResult carries(Model model, double discharge) try {
  const SteadyFlow flow{Channel{model}, 0};
  for (const double flux : flow.fluxes()) {
    if (!(abs(flux / discharge - 1) < 1e-7))
      return testing::AssertionFailure() << flux << " m3/s pass a face, not " << discharge;
  }
  model.scheme.limiter = Limiter::first_order;
  Stepper stepper{model};
  const StateLayout& layout = stepper.layout();
  AlignedVector next = layout.make();
  stepper.advance(flow.state().data(), next.data(), instant_at(model, 0));
  // An open end is steady at any level, and only the steady flow gives it one.
  for (int i = 0; i < layout.cells - (model.nodes[1].law.name == "open" ? 1 : 0); ++i) {
    const double change = next[layout.index(1, i)] - flow.state()[layout.index(1, i)];
    if (!(abs(change) < 1e-9 * discharge))
      return testing::AssertionFailure() << "cell " << i << " gains " << change << " m3/s";
  }
  return testing::AssertionSuccess();
} catch (const SolveError& error) {
  return testing::AssertionFailure() << error.what();
}

const Settings plain_reach{
    {"initial.state", "steady"},   {"initial.level", ""},      {"time.end", ""},
    {"channel.x_max", "1000"},     {"channel.cells", "20"},    {"channel.width", "10"},
    {"channel.bed", "1 - x/1000"}, {"channel.manning", "0.03"}};

std::string failure_of(const Settings& settings) try {
  simulate(basin(plain_reach + settings));
  return "none";
} catch (const SolveError& error) {
  return error.what();
}

// THALWEG_REACHES and THALWEG_FIRST_SEED choose more reaches, or others.
TEST(Steady, IsFoundInSteepAndRoughReaches) {
  const int first = from_environment("THALWEG_FIRST_SEED", 1);
  const int count = from_environment("THALWEG_REACHES", draws(120));
  for (int seed = first; seed < first + count; ++seed) {
    const RoughReach reach{seed};
    EXPECT_TRUE(carries(basin(reach.settings).model, reach.discharge)) << "seed " << seed;
  }
}

TEST(Steady, AJumpThatSwaysLiesBetweenItsNeighbours) {
  const auto flow_at = [](const char* discharge) {
    return simulate(
        problem_in(fs::path{THALWEG_SOURCE} / "tests/cases/flow/no-steady-flow/deck.ini",
                   {{"left.discharge", discharge}}));
  };
  const Result flow = flow_at("31");
  for (const double own : flow.flow_of(Kind::discharge)) EXPECT_NEAR(own, 31, 1e-6);
  const Vector low = flow_at("30").flow_of(Kind::depth);
  const Vector high = flow_at("32").flow_of(Kind::depth);
  const Vector& depth = flow.flow_of(Kind::depth);
  for (std::size_t i = 0; i < depth.size(); ++i) {
    // The first cell behind a jump overshoots, by what the jump's place within its cell decides.
    const double overshoot = i > 0 && depth[i] > 1.5 * depth[i - 1] ? 0.005 : 0;  // m
    EXPECT_GE(depth[i], min(low[i], high[i]) - overshoot) << "cell " << i;
    EXPECT_LE(depth[i], max(low[i], high[i]) + overshoot) << "cell " << i;
  }
}

TEST(Steady, IsFoundInSurveyedCreeksOnAnyGrid) {
  const fs::path folder = fs::path{THALWEG_SOURCE} / "../shared/data/models/no-steady-flow";
  if (!fs::exists(folder)) GTEST_SKIP() << "the validation data is absent";
  for (const char* deck : {"critical.ini", "wailupe.ini"}) {
    for (const char* cells : {"50", "800", "2000"}) {
      const Model model = problem_in(folder / deck, {{"channel.cells", cells}}).model;
      EXPECT_TRUE(carries(model, model.nodes[0].discharge(0))) << deck << " on " << cells;
    }
  }
}

TEST(Steady, GroundBeyondACrestThatHoldsTheWaterBackIsDry) {
  const Result flow = simulate(basin(plain_reach + Settings{{"channel.bed", "1 - abs(x - 300)/500"},
                                                            {"left.type", "level"},
                                                            {"left.level", "0.8"},
                                                            {"right.type", "open"}}));
  for (int i = 0; i < 20; ++i)
    EXPECT_NEAR(flow.flow_of(Kind::depth)[i], i < 4 ? 0.8 - flow.bed.value[i] : 0, 1e-12) << i;
}

TEST(Steady, SaysWhyNoneExists) {
  const Settings inflow{
      {"left.type", "discharge_level"}, {"left.discharge", "5"}, {"left.level", "2"}};
  const std::string none = "no steady flow exists at t = 0 s: ";
  EXPECT_EQ(failure_of(inflow), none + "5 m3/s enter, and at most 0 m3/s can leave");
  const auto rated = [&](const char* table) {
    return failure_of(inflow + Settings{{"right.type", "rating"}, {"right.table", table}});
  };
  EXPECT_EQ(rated("(0, 0), (1, 4), (2, 4)"), none + "5 m3/s enter, and at most 4 m3/s can leave");
  EXPECT_EQ(rated("(0, 0), (1, 3), (2, 4)"), "none");
  EXPECT_EQ(
      failure_of({{"left.type", "discharge"}, {"left.discharge", "-3"}, {"right.type", "open"}}),
      none + "3 m3/s are drawn, and only 0 m3/s enter");
}

}  // namespace
}  // namespace thalweg
