// Noisy and sparse data, with the defaults.
#include "support/fit.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/infer/experiment.hpp"
#include "thalweg/invert/inversion.hpp"

namespace thalweg {
namespace {

/// A flood wave through a kilometre of river.
const Settings flood{{"channel.x_max", "1000"},
                     {"channel.cells", "50"},
                     {"channel.width", "20 + 3*sin(x/90)"},
                     {"channel.bed", "line"},
                     {"define.line", "0.001*(1000 - x)"},
                     {"channel.manning", "0.03"},
                     {"initial.state", "steady"},
                     {"initial.level", ""},
                     {"left.type", "discharge"},
                     {"left.discharge", "30 + 20*sin(pi*t/1200)^2"},
                     {"right.type", "level"},
                     {"right.level", "1.6"},
                     {"time.end", "1200"},
                     {"twin.bed", "line + 0.3*exp(-(x - 400)^2/8000) + 0.1*sin(x/70)"},
                     {"twin.noise", "0.02"},
                     {"twin.gauges", "linspace(25, 975, 20)"},
                     {"twin.times", "linspace(0, 1200, 25)"},
                     {"output.details", "off"}};

bool warns(const Result& result, const char* words) {
  return result.warnings.find(words) != std::string::npos;
}

/// The same problem, with its twin's data as plain observations that a test can change.
Problem with_data(Problem problem, const std::function<void(Observations&)>& change) {
  Observations data = *Experiment{problem}.fitted;
  change(data);
  problem.observations = std::make_shared<Observations>(std::move(data));
  problem.twin.reset();
  return problem;
}

struct PaperCase {
  const char* deck;
  bool is_sparse;
  std::array<double, 2>
      tuned;  // mm: the rms errors at 1% and 5% noise with a weight tuned on the truth
};

class NoisyPaper : public testing::TestWithParam<PaperCase> {};
INSTANTIATE_TEST_SUITE_P(
    Prior, NoisyPaper,
    testing::Values(PaperCase{"paper1", false, {1.5, 5.3}}, PaperCase{"paper2", false, {4.5, 12}},
                    PaperCase{"paper3", false, {3.2, 11}}, PaperCase{"paper1", true, {3.7, 10}},
                    PaperCase{"paper2", true, {6.3, 20}}, PaperCase{"paper3", true, {6.2, 22}}));

TEST_P(NoisyPaper, ComesNearAPriorTunedOnTheTruth) {
  for (const int level : {0, 1}) {
    Vector errors;
    for (int seed = 1; seed <= draws(6); ++seed) {
      errors.push_back(
          1000 *
          invert(shipped(GetParam().deck,
                         {{"inversion.optimizer", "gauss-newton"},
                          {"inversion.gradient", "discrete"},
                          {"inversion.max_iterations", "100"},
                          {"twin.refine", "8"},
                          {"twin.times", "linspace(0.004, 0.2, 50)"},
                          {"twin.noise", level == 0 ? "0.01" : "0.05"},
                          {"twin.gauges", GetParam().is_sparse ? "linspace(0.05, 0.95, 20)" : ""},
                          {"twin.seed", std::to_string(seed)}}))
              .bed_error_rms);
    }
    fmt::print("{} {} {}: mean {:.1f} mm, worst {:.1f}\n", GetParam().deck,
               GetParam().is_sparse ? "sparse" : "full", level == 0 ? "1%" : "5%", mean(errors),
               max_abs(errors));
    EXPECT_LE(mean(errors), (takes_all_draws ? 1.5 : 2.5) * GetParam().tuned[level]);
  }
}

TEST(Uncertainty, BandsHoldTheTruthAsOftenAsTheySay) {
  Random random{11};
  Vector bed_hits;
  Vector manning_hits;
  for (int seed = 1; seed <= draws(200); ++seed) {
    std::string bed = "line";
    for (std::size_t bump = 0; bump <= random.index(4); ++bump) {
      bed += fmt::format(" + {}*exp(-((x - {})/{})^2)", random.uniform(-0.4, 0.4),
                         random.uniform(0, 1000), random.uniform(40, 200));
    }
    if (seed % 2 == 0)
      bed += fmt::format(" + {}*sin(x/{} + {})", random.uniform(0, 0.2), random.uniform(30, 200),
                         random.uniform(0, 6));
    const Result result = invert(basin(
        flood + Settings{{"twin.bed", bed},
                         {"twin.manning", fmt::format("{}", random.uniform(0.022, 0.045))},
                         {"twin.seed", std::to_string(seed)},
                         {"inversion.unknowns", "bed, manning"},
                         {"twin.refine", "2"},
                         {"observations.use", seed % 3 == 0 ? "velocity, level" : "velocity"}}));
    EXPECT_EQ(result.status, Status::converged) << seed;
    for (std::size_t i = 0; i < 50; ++i)
      bed_hits.push_back(
          abs(result.bed.value[i] - result.bed_true[i]) < 1.96 * result.bed.sd[i] ? 1 : 0);
    manning_hits.push_back(
        abs(result.manning - result.manning_true) < 1.96 * result.manning_sd ? 1 : 0);
  }
  if (!takes_all_draws) return;
  fmt::print("coverage: bed {:.3f}, n {:.3f}\n", mean(bed_hits), mean(manning_hits));
  EXPECT_NEAR(mean(bed_hits), 0.945, 0.045);
  EXPECT_NEAR(mean(manning_hits), 0.945, 0.045);
}

TEST(Uncertainty, StillWaterGivesThePriorBack) {
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    const Problem still = with_data(basin({{"channel.cells", "40"},
                                           {"channel.manning", "0.03"},
                                           {"twin.bed", "0.3*sin(3*x)"},
                                           {"twin.times", "linspace(0.1, 1, 10)"},
                                           {"inversion.unknowns", "bed, manning"},
                                           {"inversion.optimizer", optimizer},
                                           {"inversion.model_error", "off"},
                                           {"observations.velocity_error", "0.01"}}),
                                    [random = Random{1}](Observations& data) mutable {
                                      for (double& value : data.value)
                                        value = 0.01 * random.normal();
                                    });
    const Result result = invert(still);
    EXPECT_LT(max_abs(result.bed.value), 1e-9);
    // A shift by the depth, a tilt by a quarter of it, and a shape of a quarter, whose logarithm is
    // open.
    for (int i = 0; i < 40; ++i) {
      const double shape = sqrt(square(result.bed.sd[i]) - 1 - square(0.25 * (i / 19.5 - 1)));
      EXPECT_NEAR(shape, 0.25 * std::exp(square(0.75)), 0.03);
    }
    EXPECT_NEAR(result.manning_sd, 0.7 * 0.03, 0.001);
    EXPECT_TRUE(warns(result, "does not constrain the bed from x = 0 to 1 m")) << result.warnings;
    EXPECT_TRUE(warns(result, "does not constrain n"));
  }
}

TEST(Uncertainty, WarnsOfConfoundingAndOfMisstatedErrors) {
  EXPECT_EQ(invert(basin(flood)).warnings, "");
  EXPECT_TRUE(warns(invert(basin(flood + Settings{{"observations.velocity_error", "0.002"}})),
                    "times its stated error"));
  EXPECT_TRUE(warns(invert(basin(flood + Settings{{"observations.velocity_error", "0.2"}})),
                    "of its stated error"));
  EXPECT_TRUE(warns(
      invert(basin(flood + Settings{{"time.end", ""}, {"inversion.unknowns", "bed, manning"}})),
      "cannot be told apart"));
}

TEST(Uncertainty, EveryRouteGivesTheSameAnswer) {
  const Result formed = invert(basin(flood));
  for (const Override& route : Settings{{"inversion.jacobian", "matrix-free"},
                                        {"inversion.optimizer", "tao"},
                                        {"channel.cells", "150"}}) {
    const Result other = invert(basin(flood + Settings{route}));
    EXPECT_EQ(other.status, Status::converged) << route.second;
    const Curve bed{other.x, other.bed.value};
    const Curve sd{other.x, other.bed.sd};
    for (std::size_t i = 2; i < 48; ++i) {
      const double x = formed.x[i];
      EXPECT_NEAR(bed(x), formed.bed.value[i], 0.7 * sd(x)) << route.second;
      EXPECT_NEAR(sd(x) / formed.bed.sd[i], 1, 0.3) << route.second;
    }
  }
}

TEST(Uncertainty, ARoundedJacobianMovesNoBandAndIsNotUsedForPreciseData) {
  const auto fits = [](const char* noise) {
    const Settings twin = flood + Settings{{"twin.noise", noise}, {"twin.refine", "1"}};
    return std::pair{invert(basin(twin)).bed,
                     invert(basin(twin + Settings{{"inversion.precision", "double"}})).bed};
  };
  const auto [rounded, exact] = fits("0.01");
  EXPECT_NE(rounded.value, exact.value);
  for (std::size_t i = 0; i < exact.sd.size(); ++i) {
    EXPECT_NEAR(rounded.value[i], exact.value[i], 0.01 * exact.sd[i]);
    EXPECT_NEAR(rounded.sd[i] / exact.sd[i], 1, 0.01);
  }
  const auto [guarded, precise] = fits("1e-7");
  for (std::size_t i = 0; i < precise.sd.size(); ++i) {
    EXPECT_NEAR(guarded.value[i], precise.value[i], 0.1 * precise.sd[i]);
    EXPECT_NEAR(guarded.sd[i] / precise.sd[i], 1, 0.05);
  }
}

TEST(Uncertainty, FaintWavesNeedAJacobianInFullPrecision) {
  for (const auto& [height, precision] :
       {std::pair{"0.1", Precision::single}, {"0.0001", Precision::full}}) {
    const Problem problem = basin({{"initial.level", fmt::format("1 + {}*cos(pi*x)", height)},
                                   {"twin.bed", "0"},
                                   {"twin.gauges", "0.2, 0.6"},
                                   {"twin.noise", "0.02"}});
    const Experiment experiment{problem};
    Misfit misfit{*experiment.fitted, problem.model, problem.errors};
    misfit.assume_negligible_errors();
    misfit.assume_at_least(0.02);
    EXPECT_EQ(precision_for(problem, misfit), precision) << height;
  }
}

TEST(Uncertainty, VelocitiesWithoutAnyLevelLeaveTheHeightOpen) {
  const Result result = invert(basin(flood + Settings{{"right.type", "normal_depth"},
                                                      {"right.level", ""},
                                                      {"right.slope", "0.001"},
                                                      {"channel.bed", "line - 0.5"}}));
  EXPECT_TRUE(warns(result, "shape but not its height")) << result.warnings;
  EXPECT_LT(result.bed_error_rms, 2 * result.bed_sd_mean);
}

TEST(Prior, AGuessOfTwiceTheDepthDoesNoHarm) {
  const Result usual = invert(basin(flood));
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    const Result deep = invert(
        basin(flood + Settings{{"channel.bed", "line - 1.6"}, {"inversion.optimizer", optimizer}}));
    EXPECT_LT(deep.bed_error_rms, 1.5 * usual.bed_error_rms) << optimizer;
    EXPECT_EQ(deep.warnings, "") << optimizer;
  }
}

TEST(FieldData, OneSlippedDecimalPointIsNamedAndIgnored) {
  const Settings few{{"twin.times", "600"},
                     {"twin.gauges", "linspace(25, 975, 15)"},
                     {"observations.velocity_error", "0.02"}};
  for (const Settings& rows : {few, Settings{}}) {
    const Problem problem = basin(flood + rows);
    const Result clean = invert(problem);
    const Result slipped =
        invert(with_data(problem, [](Observations& data) { data.value[7] *= 1000; }), {});
    EXPECT_LT(rms(plus(slipped.bed.value, -1, clean.bed.value)), clean.bed_sd_mean);
    EXPECT_TRUE(warns(slipped, "values far from the fit: 1;")) << slipped.warnings;
  }
}

TEST(FieldData, GrossErrorsInFivePercentOfTheRowsDoLittleHarm) {
  Vector clean;
  Vector corrupted;
  for (int seed = 1; seed <= 8; ++seed) {
    const Problem twin = basin(flood + Settings{{"twin.seed", std::to_string(seed)}});
    Random random{static_cast<std::uint64_t>(seed)};
    const Result result =
        invert(with_data(twin,
                         [&](Observations& data) {
                           for (double& value : data.value)
                             value *= random.uniform() < 0.05
                                          ? random.uniform(1.3, seed % 2 == 0 ? 3 : 100)
                                          : 1;
                         }),
               {});
    corrupted.push_back(rms(plus(result.bed.value, -1, twin.twin->bed)));
    clean.push_back(invert(twin).bed_error_rms);
  }
  fmt::print("bed error with outliers over without: {:.2f}\n", mean(corrupted) / mean(clean));
  EXPECT_LT(mean(corrupted), 1.5 * mean(clean));
}

TEST(FieldData, HeldOutGaugesAreScoredButNotFitted) {
  Problem biased = with_data(basin(flood), [](Observations& data) {
    for (std::size_t i = 0; i < data.size(); ++i)
      data.value[i] += data.x[i] == 425 || data.x[i] == 775 ? 1 : 0;
  });
  biased.holdout = along({425, 775});
  const Result result = invert(biased);
  EXPECT_NEAR(result.holdout_misfit.by_kind[index_of(Kind::velocity)], 1, 0.05);
  EXPECT_EQ(result.bed.value,
            invert(basin(flood + Settings{{"observations.holdout", "425, 775"}})).bed.value);
  EXPECT_TRUE(refuses(
      [] {
        basin(flood + Settings{{"observations.holdout", "450"}});
      },
      {"no gauge"}));
}

TEST(FieldData, TheSurfaceFactorIsGivenOrInferred) {
  const Settings surface =
      flood + Settings{{"twin.surface_factor", "0.85"}, {"observations.use", "velocity, depth"}};
  EXPECT_LT(
      invert(basin(surface + Settings{{"observations.surface_factor", "0.85"}})).bed_error_rms,
      0.018);
  EXPECT_NEAR(invert(basin(surface + Settings{{"inversion.unknowns", "bed, surface_factor"}}))
                  .scalars.at("surface_factor")
                  .value[0],
              0.85, 0.005);
}

TEST(Unknowns, AProfileOfManningAndAnInflowAreFound) {
  const Settings known_bed = flood + Settings{{"twin.bed", "line"},
                                              {"twin.noise", "0.005"},
                                              {"observations.use", "velocity, level"}};
  const Result rough =
      invert(basin(known_bed + Settings{{"inversion.unknowns", "manning_profile"},
                                        {"twin.manning", "0.03 + 0.015*exp(-(x - 500)^2/20000)"}}));
  EXPECT_NEAR(rough.manning_profile.value[25], 0.045, 0.002);
  EXPECT_NEAR(rough.manning_profile.value[5], 0.03, 0.002);

  const Result wave = invert(basin(known_bed + Settings{{"inversion.unknowns", "inflow"},
                                                        {"twin.inflow", "30 + 20*sin(pi*t/1200)^2"},
                                                        {"left.discharge", "25"}}));
  for (std::size_t i = 0; i < 50; ++i)
    EXPECT_NEAR(wave.inflow.value[i], 30 + 20 * square(std::sin(wave.inflow_t[i] * 3.14159 / 1200)),
                1);
}

TEST(Prior, EdgesSuitASillAndBoundsHold) {
  const Settings sill = flood + Settings{{"twin.bed", "line + 0.3*(abs(x - 500) < 100)"},
                                         {"twin.gauges", ""},
                                         {"twin.noise", "0.15"}};
  const double smooth = invert(basin(sill)).bed_error_max;
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    const Problem problem = basin(sill + Settings{{"prior.type", "edges"},
                                                  {"prior.bed_min", "line"},
                                                  {"inversion.optimizer", optimizer}});
    const Result edged = invert(problem);
    EXPECT_LT(edged.bed_error_max, smooth) << optimizer;
    EXPECT_GE(std::ranges::min(plus(edged.bed.value, -1, problem.model.bed)), 0);
  }
}

}  // namespace
}  // namespace thalweg
