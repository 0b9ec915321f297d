#include "thalweg/inverse/taylor.hpp"

#include "thalweg/core/random.hpp"
#include "thalweg/inverse/objective.hpp"

namespace thalweg {

TaylorTest taylor_test(const std::function<double(double)>& f, double slope) {
  constexpr double shrink = 4;
  const double base = f(0);
  // At steps this small, a remainder is rounding alone.
  double rounding = 1e-16 * abs(base);
  for (const double step : {1e-14, -2e-14, 3e-14})
    rounding = max(rounding, abs(f(step) - base - step * slope));

  TaylorTest test{.order = NAN};
  for (int k = 0; k < 11; ++k) {
    const double step = 1e-2 * std::pow(shrink, -k);
    double change = 0;
    try {
      change = f(step) - base;
    } catch (const SolveError&) {
      if (!test.rows.empty()) throw;
      continue;  // Too far for the time step.
    }
    const double remainder = abs(change - step * slope);
    if (remainder <= 100 * rounding) break;
    test.rows.push_back(
        {step, change, remainder,
         test.rows.empty() ? NAN
                           : std::log(test.rows.back().remainder / remainder) / std::log(shrink)});
  }
  // A wrong slope gives order 1 at all small steps, while a kink spoils one row.
  for (const TaylorTest::Row& row :
       std::span{test.rows}.last(std::min<std::size_t>(2, test.rows.size())))
    test.order = std::fmax(test.order, row.order);
  return test;
}

TaylorTest test_gradient(const Problem& problem) {
  Problem exact = problem;
  exact.gradient = Gradient::discrete;
  const Monitor monitor;
  Session session{exact, monitor};
  Objective objective{session};
  const Parameters& parameters = session.parameters;
  Random random{1};
  Vector direction(parameters.size());
  for (int wave = 1; wave <= 4; ++wave) {
    const double phase = random.uniform(0, 6.3);
    for (int i = 0; i < parameters.size(); ++i) {
      direction[i] +=
          parameters.scales()[i] * std::cos(phase + 4.0 * wave * i / parameters.size()) / wave;
    }
  }
  const Point point = objective.evaluate(parameters.first_guess(), FlowMap::Keep::states);
  const double slope = dot(objective.gradient(point), direction);
  return taylor_test(
      [&](double step) {
        return objective.evaluate(plus(point.x, step, direction), FlowMap::Keep::nothing).value;
      },
      slope);
}

}  // namespace thalweg
