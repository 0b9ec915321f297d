#include "thalweg/infer/paper_method.hpp"

#include "support/fit.hpp"
#include "thalweg/invert/inversion.hpp"

namespace thalweg {
namespace {

double error_away_from_ends(const Result& result) {
  return max_abs(View{plus(result.bed.value, -1, result.bed_true)}.subspan(10, 180));
}

TEST(Paper, Test1) { EXPECT_LT(error_away_from_ends(invert(shipped("paper1"))), 3.1e-3); }
TEST(Paper, Test2) { EXPECT_LT(error_away_from_ends(invert(shipped("paper2"))), 8.96e-4); }
TEST(Paper, Test3) { EXPECT_LT(invert(shipped("paper3")).bed_error_max, 4.2e-3); }

TEST(Paper, Test4) {
  const Result result = invert(shipped("paper4"));
  EXPECT_LT(result.bed_error_max, 3.8e-3);
  EXPECT_NEAR(result.manning, 0.027, 0.00027);
}

TEST(Paper, Test5) {
  const Result result = invert(shipped("paper5"));
  EXPECT_NEAR(result.manning, 0.0084, 0.000084);
  EXPECT_TRUE(std::ranges::is_sorted(result.log.misfit, std::greater{}));
}

/// The relative errors of the continuous gradient along a smooth change of the bed, and of n.
std::array<double, 2> continuous_gradient_errors(int cells, const char* kind,
                                                 const char* initial_term) {
  const Problem problem = shipped("paper1", {{"channel.cells", std::to_string(cells)},
                                             {"time.step", fmt::format("{}", 0.16 / cells)},
                                             {"scheme.limiter", "smooth"},
                                             {"observations.use", kind},
                                             {"inversion.initial_term", initial_term},
                                             {"channel.bed", "0.5*bump"},
                                             {"channel.manning", "0.05"},
                                             {"twin.manning", "0.009"}});
  Fit fit{problem};
  Predictor& predictor = fit.predictor;
  PaperObjective objective{predictor};
  const Sensitivity gradient = objective.gradient(predictor.residuals(FlowMap::Keep::states));
  const auto error = [&](Vector& unknown, View slopes, View direction) {
    const Vector start = unknown;
    const auto value = [&](double step) {
      unknown = plus(start, step, direction);
      return objective.value(predictor.residuals(FlowMap::Keep::nothing));
    };
    const double difference = (value(1e-6) - value(-1e-6)) / 2e-6;
    unknown = start;
    return abs(dot(slopes, direction) / difference - 1);
  };
  Vector hump = problem.model.mesh.centres();
  for (double& x : hump) x = std::exp(-60 * square(x - 0.45));
  return {error(predictor.inputs.model.bed, gradient[of_bed], hump),
          error(predictor.inputs.model.manning, gradient[of_manning], Vector(cells, 1.0))};
}

TEST(ContinuousGradient, ApproachesFiniteDifferences) {
  for (const char* kind : {"velocity", "level"}) {
    const auto coarse = continuous_gradient_errors(100, kind, "on");
    const auto fine = continuous_gradient_errors(800, kind, "on");
    for (const int unknown : {0, 1}) {
      EXPECT_LT(fine[unknown], 0.01) << kind << ' ' << unknown;
      EXPECT_LT(fine[unknown], 0.5 * coarse[unknown]) << kind << ' ' << unknown;
    }
  }
}

TEST(ContinuousGradient, IsNoGradientWithoutItsInitialTerm) {
  EXPECT_GT(continuous_gradient_errors(800, "velocity", "off")[0], 0.1);
}

}  // namespace
}  // namespace thalweg
