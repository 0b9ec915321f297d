// Seeded property tests of the tangent, the adjoint and the Jacobian.
#include "support/decks.hpp"
#include "support/fit.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/invert/gradient_check.hpp"

namespace thalweg {
namespace {

/// A twin in a random channel. Its regime goes by the trial: subcritical, supercritical, mixed,
/// or with dry land.
Settings random_twin(int trial) {
  Random random{static_cast<std::uint64_t>(trial)};
  const auto between = [&](double low, double high) {
    return fmt::format("{:.4f}", random.uniform(low, high));
  };
  const auto wave = [&](double mean, double size, const char* variable = "x") {
    return fmt::format("({} + {}*sin({}*{} + {}))", mean, between(0.3 * size, size),
                       between(0.3, 1.5), variable, between(0, 6));
  };
  const double velocity = std::array{0.6, 5.5, 2.9, 0.3}[trial % 4] * (trial % 3 == 0 ? -1 : 1);
  const std::array ends{"wall",         "open",  "discharge", "level", "discharge_level",
                        "normal_depth", "rating"};
  const auto& kernels = usable_kernels();
  Settings settings{{"channel.x_max", "10"},
                    {"channel.cells", std::to_string(trial % 10 == 9 ? 255 + random.index(300)
                                                                     : 9 + random.index(50))},
                    {"channel.width", wave(2, 0.4)},
                    {"channel.bed", wave(0, trial % 4 == 3 ? 2.5 : 0.1)},
                    {"channel.manning", between(0.01, trial % 5 == 0 ? 0.5 : 0.05)},
                    {"channel.radius", random.index(2) == 0 ? "depth" : "hydraulic"},
                    {"initial.level", wave(trial % 4 == 3 ? 0.5 : 1, 0.1) + " + 0.3*(x < 3)"},
                    {trial % 7 == 0 && trial % 4 != 3 ? "initial.discharge" : "initial.velocity",
                     wave(velocity, 0.5)},
                    {"time.end", between(0.3, 0.8)},
                    {"scheme.kernel", kernels[random.index(kernels.size())]->name},
                    {"twin.bed", wave(0, 0.1)},
                    {"twin.gauges", "0, 0.7, 3.3, 5, 8.2, 10"},
                    {"twin.times", "linspace(0, 0.3, 7)"},
                    {"observations.use", std::array{"velocity", "level", "depth", "discharge",
                                                    "velocity, level"}[random.index(5)]},
                    {"inversion.unknowns", "bed, manning"}};
  for (const std::string side : {"left", "right"}) {
    settings = settings + Settings{{side + ".type", ends[random.index(ends.size())]},
                                   {side + ".discharge", wave(2 * velocity, 0.3, "t")},
                                   {side + ".level", wave(1, 0.2, "t")},
                                   {side + ".slope", between(1e-4, 0.01)},
                                   {side + ".table", "(0, 0), (0.9, 1), (2, 5)"}};
  }
  return settings;
}

Vector random_vector(std::size_t size, Random& random) {
  Vector values(size);
  for (double& value : values) value = random.normal();
  return values;
}

ParameterMap every_input(Problem problem) {
  problem.unknowns = {{"bed", "manning_profile", "inflow"}};
  return UnknownSpace{problem}.columns;
}

TEST(Derivatives, TangentAndAdjointAgree) {
  Random random{1};
  for (int trial = 0; trial < 240; ++trial) {
    const Problem problem =
        basin(random_twin(trial) +
              Settings{{"scheme.limiter",
                        std::array{"smooth", "superbee", "first_order"}[trial / 4 % 3]}});
    Fit fit{problem};
    fit.predictor.map().pulled_inputs = every_input(problem).inputs();
    const ParameterMap columns = every_input(problem);
    const Vector seeds =
        random_vector(fit.predictor.residuals(FlowMap::Keep::states).size(), random);
    const Vector change = random_vector(columns.count(), random);
    const Vector pushed =
        fit.predictor.map().push_forward(columns.expand(change, fit.predictor.inputs));
    EXPECT_NEAR(
        dot(seeds, pushed),
        dot(columns.reduce(fit.predictor.map().pull_back(seeds), fit.predictor.inputs), change),
        1e-11 * rms(seeds) * norm(pushed))
        << trial;
  }
}

TEST(Derivatives, TheFormedJacobianIsTheTangent) {
  Random random{2};
  for (int trial = 0; trial < 48; ++trial) {
    const Problem problem =
        basin(random_twin(trial) + Settings{{"left.discharge", trial % 2 == 0 ? "1 + t" : "2"},
                                            {"channel.cells", std::to_string(9 + 6 * trial)}});
    Fit fit{problem};
    const ParameterMap columns = trial % 8 == 0 ? every_input(problem) : fit.space.columns;
    Vector product = fit.predictor.residuals(FlowMap::Keep::nothing);
    const Vector change = random_vector(columns.count(), random);
    const Basis whole{columns, columns.count()};
    fit.predictor.map().jacobian(
        columns.count(),
        [&](int k) { return columns.expand(whole.direction(k), fit.predictor.inputs); },
        [&](std::size_t row, View entries) { product[row] = dot(change, entries); });
    EXPECT_LT(relative_l1(product, fit.predictor.map().push_forward(
                                       columns.expand(change, fit.predictor.inputs))),
              1e-11)
        << trial;
  }
}

TEST(Derivatives, TheTaylorRemainderIsOfSecondOrder) {
  for (int trial = 0; trial < 120; ++trial)
    EXPECT_GE(test_gradient(basin(random_twin(trial))).order, 1.9) << trial;
}

TEST(Derivatives, HoldThroughASteadyStartInEveryRegime) {
  const Settings reach{{"channel.x_max", "100"},
                       {"channel.cells", "60"},
                       {"channel.width", "5 + sin(x/9)"},
                       {"channel.manning", "0.025"},
                       {"initial.state", "steady"},
                       {"left.type", "discharge"},
                       {"left.discharge", "6 + 0.1*t"},
                       {"right.type", "level"},
                       {"right.level", "1.2"},
                       {"twin.bed", "slope + 0.02*sin(x/7)"},
                       {"channel.bed", "slope"},
                       {"twin.noise", "0.01"},
                       {"observations.use", "velocity, level"},
                       {"inversion.unknowns", "bed, manning_profile, inflow, surface_factor"},
                       {"inversion.inflow_knots", "4"},
                       {"inversion.precision", "double"},
                       {"prior.survey", "(3, 0.5), (100, 0)"}};
  const std::vector<Settings> regimes{
      {{"define.slope", "0.001*(100 - x)"}},
      {{"define.slope", "0.001*(100 - x)"},
       {"right.type", "normal_depth"},
       {"right.slope", "0.001"}},
      {{"define.slope", "0.001*(100 - x)"},
       {"right.type", "rating"},
       {"right.table", "(0, 0), (1, 4), (3, 30)"}},
      {{"define.slope", "0.04*(100 - x)"},
       {"left.type", "discharge_level"},
       {"left.level", "4.35"},
       {"right.type", "open"}},
      {{"define.slope", "0.9*exp(-(x - 40)^2/200)"}}};  // critical on the crest, then a jump
  Random random{3};
  for (const Settings& regime : regimes) {
    for (const char* end : {"", "5"}) {
      SCOPED_TRACE(regime.back().second + " " + end);
      const Problem problem = basin(reach + regime + Settings{{"time.end", end}});
      EXPECT_GE(test_gradient(problem).order, 1.9);
      Fit fit{problem};
      FitObjective& objective = fit.objective;
      const Point point = fit.start();
      const Vector change = random_vector(point.x.size(), random);
      const Vector formed = plus(objective.linearise(point).times(change), 1,
                                 objective.penalty->precision_times(change));
      EXPECT_LT(relative_l1(formed, objective.hessian_product(point, change)), 1e-10);
    }
  }
}

TEST(Derivatives, AWrongGradientIsCaught) {
  const Problem problem = basin(random_twin(4));
  Fit fit{problem};
  FitObjective& objective = fit.objective;
  const Point point = fit.start();
  const Vector direction =
      scaled(objective.gradient(point), 1 / max_abs(objective.gradient(point)));
  const double slope = dot(objective.gradient(point), direction);
  const auto along = [&](double step) {
    return objective.evaluate(plus(point.x, step, direction), Objective::Need::value).value;
  };
  EXPECT_TRUE(taylor_test(along, slope).passed());
  for (const double factor : {1.001, 0.9, 0.0})
    EXPECT_FALSE(taylor_test(along, factor * slope).passed()) << factor;
}

TEST(Derivatives, HoldAtAMovingDryFront) {
  for (const char* limiter : {"smooth", "superbee"}) {
    for (const char* guess : {"0.004", "0.012", "0.03"}) {
      const Problem problem = shipped("paper5", {{"inversion.gradient", "discrete"},
                                                 {"inversion.unknowns", "bed, manning"},
                                                 {"channel.manning", guess},
                                                 {"scheme.limiter", limiter},
                                                 {"initial.level", "x < 8.5 ? 0.3 : -1"}});
      Fit fit{problem};
      FitObjective& objective = fit.objective;
      const Point point = fit.start();
      const Vector gradient = objective.gradient(point);
      Vector of_bed(201);
      for (int i = 0; i < 200; ++i) of_bed[i] = 0.05 * std::sin(0.03 * i);
      Vector of_manning(201);
      of_manning[200] = 1;
      for (const Vector& direction : {of_bed, of_manning}) {
        const auto along = [&](double step) {
          return objective.evaluate(plus(point.x, step, direction), Objective::Need::value).value;
        };
        EXPECT_NEAR(dot(gradient, direction) * 2e-4 / (along(1e-4) - along(-1e-4)), 1, 0.01)
            << limiter << ' ' << guess;
      }
    }
  }
}

TEST(Derivatives, RecomputedStatesGiveTheSameBits) {
  const Problem problem =
      basin(random_twin(3) + Settings{{"time.end", "0.303"}, {"time.step", "0.003"}});
  Fit fit{problem};
  ASSERT_EQ(fit.predictor.inputs.model.time.steps, 101);
  const auto gradient = [&](const std::vector<int>& strides) {
    fit.predictor.map().store_by({101, strides});
    fit.predictor.map().pulled_inputs = every_input(problem).inputs();
    return every_input(problem).reduce(
        fit.predictor.map().pull_back(fit.predictor.residuals(FlowMap::Keep::states)),
        fit.predictor.inputs);
  };
  const Vector full = gradient({1});
  EXPECT_GT(norm(full), 0);
  EXPECT_EQ(gradient({7, 1}), full);
  EXPECT_EQ(gradient({25, 5, 1}), full);
}

TEST(Derivatives, StoredStatesKeepWithinTheirBudget) {
  const StateLayout layout{4000};
  EXPECT_EQ(StoragePlan::within(3e9, layout, 40'000).strides.size(), 1);
  for (const double budget : {1e9, 1e7, 3e6})
    EXPECT_LE(StoragePlan::within(budget, layout, 40'000).bytes(layout), budget);
  EXPECT_THROW(StoragePlan::within(1e5, layout, 40'000), SolveError);
}

}  // namespace
}  // namespace thalweg
