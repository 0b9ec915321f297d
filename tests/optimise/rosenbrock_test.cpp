// The optimisers on Rosenbrock's valley, whose minimum is at (1, 1).
#include <gtest/gtest.h>

#include "thalweg/optimise/optimiser.hpp"

namespace thalweg {
namespace {

class Rosenbrock : public Objective {
 public:
  Rosenbrock() {
    domain = {.scales = {1, 1}, .bounds = {{-HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL}}};
    tolerance = {.relative = 1e-10, .rounding = 1e-20};
  }

  Point evaluate(Vector x, Need /*need*/) override {
    if (x[1] < floor) throw SolveError("below the floor");
    const Vector residuals{10 * (x[1] - square(x[0])), 1 - x[0]};
    return {x, residuals, 0.5 * dot(residuals, residuals)};
  }
  Vector misfit_gradient(const Point& at) override { return transposed(at, at.residuals); }
  Vector misfit_product(const Point& at, View direction) override {
    return transposed(at, tangent(at, direction));
  }
  double misfit_curvature(const Point& at, View direction) override {
    return square(norm(tangent(at, direction)));
  }

  double floor = -HUGE_VAL;

 private:
  static Vector tangent(const Point& at, View d) {
    return {10 * d[1] - 20 * at.x[0] * d[0], -d[0]};
  }
  static Vector transposed(const Point& at, View r) {
    return {-20 * at.x[0] * r[0] - r[1], 10 * r[0]};
  }
};

struct Minimum {
  Stop stop;
  Vector x;
  Vector values;  // by iteration
};

Minimum minimise(bool by_tao, Rosenbrock objective, std::size_t limit = 200) {
  Vector evaluations;
  const auto optimiser = by_tao ? make_tao({}, evaluations, false) : make_gauss_newton({});
  Point point = objective.evaluate({-1.2, 1}, optimiser->need(objective));
  Vector values;
  const Round round{
      .on_iterate = [&](const Point& at, const Record&, const std::optional<Stop>& last) {
        values.push_back(at.value);
        return last || values.size() < limit ? last : Stop{Stop::Reason::max_iterations};
      }};
  std::optional<Stop> stop;
  for (std::optional<Linearisation> data; !stop;) {
    optimiser->prepare(objective, point);
    stop = optimiser->run(objective, point, data, round);
  }
  return {*stop, point.x, values};
}

class EachOptimiser : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(GaussNewtonAndTao, EachOptimiser, testing::Bool());

TEST_P(EachOptimiser, FollowsTheValleyDown) {
  const Minimum found = minimise(GetParam(), {});
  EXPECT_EQ(found.stop.reason, Stop::Reason::converged) << found.stop.message;
  EXPECT_LT(max_abs(plus(found.x, -1, Vector{1, 1})), 1e-8);
  EXPECT_TRUE(std::ranges::is_sorted(found.values, std::greater{}));
}

TEST_P(EachOptimiser, StopsOnABound) {
  Rosenbrock bounded;
  bounded.domain.bounds.upper[0] = 0.5;
  EXPECT_LT(max_abs(plus(minimise(GetParam(), bounded).x, -1, Vector{0.5, 0.25})), 1e-5);
}

TEST_P(EachOptimiser, BacksAwayFromWhereThereIsNoValue) {
  Rosenbrock floored;
  floored.floor = -0.1;
  EXPECT_LT(max_abs(plus(minimise(GetParam(), floored).x, -1, Vector{1, 1})), 1e-8);
}

TEST_P(EachOptimiser, StopsWhenItsCallerSaysSo) {
  const Minimum found = minimise(GetParam(), {}, 3);
  EXPECT_EQ(found.stop.reason, Stop::Reason::max_iterations);
  EXPECT_EQ(found.values.size(), 3);
}

}  // namespace
}  // namespace thalweg
