#include "support/decks.hpp"
#include "thalweg/core/petsc.hpp"
#include "thalweg/invert/inversion.hpp"

namespace thalweg {
namespace {

Settings with(const char* optimizer) {
  return {{"inversion.optimizer", optimizer},
          {"inversion.gradient", "discrete"},
          {"inversion.max_iterations", "1000"}};
}

class PaperBed : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Optimisers, PaperBed,
                         testing::Values("paper1", "paper2", "paper3", "paper4"));

void expect_exact(const Result& result) {
  EXPECT_EQ(result.status, Status::converged) << result.message;
  EXPECT_LT(result.bed_error_max, 1e-8);
  EXPECT_NEAR(result.manning / result.manning_true, 1, 1e-6);
}

TEST_P(PaperBed, GaussNewtonNeedsAtMost15Iterations) {
  const Result result = invert(shipped(GetParam(), with("gauss-newton")));
  expect_exact(result);
  EXPECT_LE(result.iterations, 15);
}

TEST_P(PaperBed, TaoNeedsAtMost250Gradients) {
  const Result result = invert(shipped(GetParam(), with("tao")));
  expect_exact(result);
  EXPECT_LE(result.adjoint_solves, 250);
}

TEST(Optimisers, FindTheDamBreaksManningFromBothSides) {
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    for (const char* guess : {"0.00084", "0.05"})
      expect_exact(
          invert(shipped("paper5", with(optimizer) + Settings{{"channel.manning", guess}})));
  }
}

TEST(Optimisers, GaussNewtonWorksWithoutFormingTheJacobian) {
  const Result result = invert(basin(
      small_bump + Settings{{"inversion.jacobian", "matrix-free"}, {"inversion.memory", "20 kB"}}));
  expect_exact(result);
  EXPECT_GT(result.adjoint_solves, 0);
}

TEST(Optimisers, OtherTaoSolversComeThroughPetscsOptions) {
  start_petsc();
  for (const char* solver : {"bqnls", "bncg", "bntr", "bnls"}) {
    petsc_check(PetscOptionsSetValue(nullptr, "-tao_type", solver));
    EXPECT_LT(invert(basin(small_bump + with("tao"))).bed_error_max, 1e-6) << solver;
  }
  petsc_check(PetscOptionsClearValue(nullptr, "-tao_type"));
}

TEST(Optimisers, BackAwayFromDryBedsAndUnstableSteps) {
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    expect_exact(invert(basin(small_bump + with(optimizer) +
                              Settings{{"twin.bed", "0.85*exp(-50*(x - 0.5)^2)"},
                                       {"initial.discharge", "0.1"},
                                       {"left.discharge", "0.1"}})));
    // The Courant number of the first guess is 0.99.
    expect_exact(invert(shipped(
        "paper1", with(optimizer) + Settings{{"channel.cells", "50"}, {"time.step", "0.0037"}})));
  }
}

TEST(Optimisers, AnUnreachableTruthIsNotCalledConverged) {
  // The data needs a faster flow than the fixed step can carry.
  const Result truth = invert(basin(small_bump + Settings{{"twin.bed", "-2"},
                                                          {"twin.times", "linspace(0.01, 0.3, 30)"},
                                                          {"inversion.max_iterations", "0"}}));
  for (const char* optimizer : {"gauss-newton", "tao"}) {
    Problem problem = basin(small_bump + with(optimizer) +
                            Settings{{"time.step", "0.008"},
                                     {"prior.bed_sd", "5"},
                                     {"observations.correlated", "off"}});
    auto data = std::make_shared<Observations>(Observations::on_grid(
        linspace(0.01, 0.3, 30), std::array{Kind::velocity}, problem.model.mesh.places()));
    data->value = truth.rows.observed;
    problem.twin.reset();
    problem.observations = data;
    EXPECT_NE(invert(problem).status, Status::converged) << optimizer;
  }
}

}  // namespace
}  // namespace thalweg
