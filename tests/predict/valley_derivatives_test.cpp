// Seeded property tests of the derivatives on compound reaches, with water on the plains.
#include "support/fit.hpp"
#include "support/networks.hpp"
#include "support/valleys.hpp"
#include "thalweg/invert/gradient_check.hpp"

namespace thalweg {
namespace {

Problem random_valley(int trial, const Scratch& folder, const Settings& changes = {}) {
  Random random{static_cast<std::uint64_t>(trial)};
  folder.write("valley.csv", random_sections({.slope = 0.001}, random));
  const auto between = [&](double low, double high) {
    return fmt::format("{:.4f}", random.uniform(low, high));
  };
  const auto& kernels = usable_kernels();
  const bool is_steady = trial % 3 == 0;
  const bool has_own_plains = trial % 5 != 4;
  return basin(
      Settings{{"channel.sections", "valley.csv"},
               {"channel.x_max", ""},
               {"channel.cells",
                std::to_string(trial % 10 == 9 ? 257 + random.index(20) : 12 + random.index(40))},
               {"channel.bed", "0.001*(1000 - x) + 0.2*sin(x/90)"},
               {"channel.manning", between(0.02, trial % 7 == 1 ? 0.5 : 0.05)},
               {"channel.floodplain_manning", has_own_plains ? between(0.05, 0.1) : ""},
               {"channel.shape", trial % 4 == 1 ? "3" : ""},
               {"channel.contraction", trial % 2 == 0 ? "0.1" : ""},
               {"channel.expansion", trial % 2 == 0 ? "0.3" : ""},
               {"initial.state", is_steady ? "steady" : "given"},
               {"initial.level",
                trial % 8 == 2 ? "x < 400 ? 4 : 0.3" : "3.5 - 0.001*x + 0.3*sin(x/100)"},
               {"initial.velocity", "0.5 + 0.2*sin(x/70)"},
               {"left.type", "discharge"},
               {"left.discharge", between(60, 150) + " + 0.2*t"},
               {"right.type", std::array{"level", "normal_depth", "rating"}[random.index(3)]},
               {"right.level", "2.8"},
               {"right.slope", "0.001"},
               {"right.table", "(0, 0), (2, 40), (4, 250)"},
               {"lateral.brook.x", between(0, 1000)},
               {"lateral.brook.discharge", "5 + 0.02*t"},
               {"lateral.canal.x", "0, 1000"},
               {"lateral.canal.discharge", "-4"},
               {"time.end", trial % 6 == 0 ? "" : "60"},
               {"scheme.kernel", kernels[random.index(kernels.size())]->name},
               {"twin.bed", "0.001*(1000 - x)"},
               {"twin.gauges", "0, 70, 330, 500, 820, 1000"},
               {"twin.times", "linspace(0, 60, 7)"},
               {"observations.use", "velocity, level, depth, discharge"},
               {"observations.velocity_of", trial % 2 == 0 ? "section" : "channel"},
               {"inversion.inflow_knots", "3"},
               {"inversion.unknowns", fmt::format("bed, inflow, lateral, {}{}",
                                                  trial % 2 == 0 ? "manning" : "manning_profile",
                                                  has_own_plains ? ", floodplain_manning" : "")}} +
          changes,
      folder.path);
}

/// The same valleys, or rectangles, over an hour of implicit steps or of steady flows.
Problem slow_reach(int trial, const Scratch& folder) {
  Settings changes{{"scheme.stepping", trial % 5 == 3 ? "steady" : "implicit"},
                   {"initial.state", "steady"},
                   {"left.discharge", fmt::format("{} + 30*sin(t/700)", 70 + trial)},
                   {"lateral.brook.discharge", "5 + 0.001*t"},
                   {"time.end", "3600"},
                   {"twin.times", "linspace(0, 3600, 6)"}};
  if (trial % 4 == 2) {
    changes = changes + Settings{{"channel.sections", ""},
                                 {"channel.x_max", "1000"},
                                 {"channel.width", "40 + 9*sin(x/60)"},
                                 {"channel.contraction", ""},
                                 {"channel.expansion", ""},
                                 {"lateral.brook.x", ""},
                                 {"lateral.brook.discharge", ""},
                                 {"lateral.canal.x", ""},
                                 {"lateral.canal.discharge", ""},
                                 {"inversion.unknowns", "bed, manning_profile, inflow"}};
  }
  return random_valley(trial, folder, changes);
}

void expect_one_derivative(const Problem& problem, Random& random) {
  const auto draw = [&](std::size_t size) {
    Vector values(size);
    for (double& value : values) value = random.normal();
    return values;
  };
  Fit fit{problem};
  const auto [x, residuals, value] = fit.start();
  const Vector seeds = draw(residuals.size());
  const Vector change = draw(x.size());
  const Vector pushed = fit.predictor.tangent(x, residuals, change);
  EXPECT_NEAR(dot(seeds, pushed), dot(fit.predictor.transposed(x, residuals, seeds), change),
              1e-10 * rms(seeds) * norm(pushed));
  const auto formed_in = [&, &x = x, &residuals = residuals](Precision precision) {
    const int count = fit.space.columns.count();
    Matrix rows{static_cast<int>(pushed.size()), count};
    const auto keep = [&](std::size_t i, View entries) {
      std::ranges::copy(entries, rows[static_cast<int>(i)].begin());
    };
    fit.predictor.jacobian(x, residuals, {fit.space.columns, count}, {0, count}, keep, precision);
    return rows;
  };
  const Matrix exact = formed_in(Precision::full);
  EXPECT_LT(relative_l1(multiply(exact, change), pushed), 1e-10);
  Vector rounding =
      plus(multiply(formed_in(Precision::single), change), -1, multiply(exact, change));
  for (std::size_t row = 0; row < rounding.size(); ++row)
    rounding[row] /= rounding_of(fit.experiment.fitted->kind[row], problem.model);
  EXPECT_LT(rms(rounding) * problem.model.scheme.depth, 1);  // The bed moved by about a metre.
}

TEST(ValleyDerivatives, TangentAdjointAndFormedJacobianAgree) {
  const Scratch folder;
  Random random{1};
  for (int trial = 0; trial < 60; ++trial) {
    SCOPED_TRACE(trial);
    expect_one_derivative(random_valley(trial, folder), random);
  }
}

TEST(ValleyDerivatives, TheTaylorRemainderIsOfSecondOrder) {
  const Scratch folder;
  for (int trial = 0; trial < 60; ++trial)
    EXPECT_GE(test_gradient(random_valley(trial, folder)).order, 1.9) << trial;
}

TEST(ImplicitDerivatives, AgreeAndAreOfSecondOrder) {
  const Scratch folder;
  Random random{2};
  for (int trial = 0; trial < 30; ++trial) {
    SCOPED_TRACE(trial);
    const Problem problem = slow_reach(trial, folder);
    ASSERT_EQ(Experiment{problem}.time.method, problem.model.scheme.stepping);
    expect_one_derivative(problem, random);
    EXPECT_GE(test_gradient(problem).order, 1.9);
  }
}

TEST(UnequalDerivatives, AgreeAndAreOfSecondOrderWithEachKindOfStep) {
  const Scratch folder;
  Random random{3};
  for (int trial = 0; trial < draws(6); ++trial) {
    SCOPED_TRACE(trial);
    folder.write(
        "bed.csv",
        uneven_rows([](double x) { return 0.001 * (1000 - x) + 0.2 * std::sin(x / 90); }, random));
    Settings changes{{"channel.cells", "auto"},
                     {"channel.bed", "bed.csv"},
                     {"time.end", "5"},
                     {"twin.times", "0, 2, 5"}};
    if (trial % 3 == 0) {
      changes = changes + Settings{{"scheme.stepping", trial % 2 == 0 ? "implicit" : "steady"},
                                   {"time.end", "900"},
                                   {"twin.times", "0, 400, 900"}};
    }
    const Problem problem = random_valley(trial, folder, changes);
    ASSERT_LT(problem.model.mesh.shortest(), 0.5 * problem.model.mesh.dx());
    expect_one_derivative(problem, random);
    EXPECT_GE(test_gradient(problem).order, 1.9);
  }
}

/// The Jacobian's column by an error of the sections, against a central difference of two solves.
void expect_the_slope_of_differences(const Problem& problem, Bias::Of of) {
  constexpr double step = 2e-4;  // between the rounding of a steady solve and the curvature
  Fit fit{problem};
  Vector x = fit.start().x;
  const int column = fit.space.columns.bias_part().first + fit.space.columns.find_bias(of);
  const auto residuals_at = [&](double deviations) {
    x[column] = deviations;
    fit.predictor.move_to(x);
    return fit.predictor.residuals(FlowMap::Keep::nothing);
  };
  const Vector difference =
      scaled(plus(residuals_at(0.7 + step), -1, residuals_at(0.7 - step)), 0.5 / step);
  const Vector residuals = residuals_at(0.7);
  Vector direction(x.size());
  direction[column] = 1;
  const long solves = fit.predictor.inputs.model.work->forward_solves;
  EXPECT_GT(norm(difference), 0);
  EXPECT_LT(relative_l1(fit.predictor.tangent(x, residuals, direction), difference), 1e-4);
  EXPECT_EQ(fit.predictor.inputs.model.work->forward_solves, solves);
}

TEST(SectionErrors, HaveExactDerivativesWithEachKindOfStep) {
  const Scratch folder;
  Random random{5};
  for (int trial = 0; trial < (takes_all_draws ? 24 : 4); ++trial) {
    SCOPED_TRACE(trial);
    Settings changes{{"channel.width_error", trial % 2 == 0 ? "5%" : "1.5"},
                     {"channel.shape_error", trial % 4 == 3 ? "" : "10%"}};
    if (trial % 8 >= 6 || trial == 1) {
      changes = changes + Settings{{"scheme.stepping", trial % 16 == 7 ? "steady" : "implicit"},
                                   {"initial.state", "steady"},
                                   {"time.end", "600"},
                                   {"twin.times", "0, 250, 600"}};
    }
    const Problem problem = random_valley(trial, folder, changes);
    expect_one_derivative(problem, random);
    for (const Bias& bias : problem.biases) {
      if (bias.is_of_geometry()) expect_the_slope_of_differences(problem, bias.of);
    }
  }
}

/// With every kind of unknown and of boundary, and the errors of inputs that have exact
/// derivatives.
Problem unknown_island(int trial, const Scratch& folder) {
  Random random{static_cast<std::uint64_t>(trial)};
  folder.write("valley.csv",
               random_sections({.length = 500, .slope = 0.0006, .depth = 1.5}, random));
  const char* stepping = std::array{"explicit", "implicit", "steady"}[trial % 3];
  const bool is_dry = trial % 6 == 3;
  return network(
      island +
          Settings{{"channel.cells", std::to_string(5 + random.index(16))},
                   {"reach.west.cells", trial % 4 == 1 ? "257" : ""},
                   {"reach.lower.sections", "valley.csv"},
                   {"reach.lower.floodplain_manning", "0.06"},
                   {"reach.lower.width", ""},
                   {"reach.lower.bed", ""},
                   {"reach.east.manning_error", "10%"},
                   {"reach.east.width_error", "2"},
                   {"reach.lower.shape_error", "10%"},
                   {"channel.width_error", "3%"},
                   {"initial.state", is_dry ? "given" : "steady"},
                   {"initial.level", is_dry ? "x < 150 ? 2.6 : 0.75" : ""},
                   {"node.spring.discharge", "40 + 10*sin(t/100)"},
                   {"node.hills.discharge_error", "10%"},
                   {"node.sea.type", std::array{"level", "normal_depth", "rating"}[trial / 3 % 3]},
                   {"node.sea.level", "1.9 + 0.001*t"},
                   {"node.sea.slope", "0.0006"},
                   {"node.sea.table", "(0, 0), (1.5, 30), (3, 150)"},
                   {"node.sea.level_error", "0.05"},
                   {"node.sea.slope_error", "20%"},
                   {"node.sea.discharge_error", "5%"},
                   {"lateral.drain.reach", "east"},
                   {"lateral.drain.x", "0, 700"},
                   {"lateral.drain.discharge", "2 + 0.002*t"},
                   {"lateral.drain.discharge_error", "0.5"},
                   {"scheme.stepping", stepping},
                   {"scheme.kernel", usable_kernels()[random.index(usable_kernels().size())]->name},
                   {"time.end", trial % 3 == 0 ? "40" : "300"},
                   {"time.step", trial % 3 == 1 ? "50" : ""},
                   {"twin.manning", "0.035"},
                   {"twin.gauges", "0, 130, 400, east: 700"},
                   {"twin.times", "0, 20, 40, 170, 300"},
                   {"observations.use", "velocity, level, discharge"},
                   {"observations.surface_factor_error", "5%"},
                   {"inversion.inflow_node", "spring"},
                   {"inversion.inflow_knots", "3"},
                   {"inversion.unknowns", trial % 2 == 0 ? "bed, inflow, floodplain_manning"
                                                         : "bed, manning_profile, lateral"}},
      folder.path);
}

TEST(NetworkDerivatives, AgreeAndAreOfSecondOrderWithEachKindOfStep) {
  const Scratch folder;
  Random random{4};
  for (int trial = 0; trial < (takes_all_draws ? 18 : 4); ++trial) {
    SCOPED_TRACE(trial);
    const Problem problem = unknown_island(trial, folder);
    ASSERT_EQ(Experiment{problem}.time.method, problem.model.scheme.stepping);
    expect_one_derivative(problem, random);
    EXPECT_GE(test_gradient(problem).order, 1.9);
  }
}

TEST(ImplicitDerivatives, RecomputedStatesGiveTheSameBits) {
  const Scratch folder;
  const Problem problem = slow_reach(1, folder);
  Fit fit{problem};
  const auto gradient = [&](const std::vector<int>& strides) {
    fit.predictor.map().store_by({fit.experiment.time.steps, strides});
    return fit.objective.gradient(fit.start());
  };
  const Vector full = gradient({1});
  EXPECT_GT(norm(full), 0);
  EXPECT_EQ(gradient({9, 3, 1}), full);
}

}  // namespace
}  // namespace thalweg
