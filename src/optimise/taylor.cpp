#include "thalweg/optimise/taylor.hpp"

#include <algorithm>
#include <span>

#include "thalweg/core/number.hpp"
#include "thalweg/core/solve_error.hpp"

namespace thalweg {

TaylorTest taylor_test(const std::function<double(double)>& f, double slope) {
  constexpr double shrink = 4;
  const double base = f(0);
  // At steps this small, a remainder is rounding alone.
  double rounding = 1e-16 * abs(base);
  for (const double step : {1e-14, -1e-12, 1e-11})
    rounding = max(rounding, abs(f(step) - base - step * slope));
  // Iterative solvers stop elsewhere only over longer steps. A third difference shows that noise
  // whatever the slope (More and Wild 2011); its weights add up to 8.
  constexpr double apart = 1e-8;
  rounding = max(rounding, abs(f(2 * apart) - 3 * f(apart) + 3 * base - f(-apart)) / 8);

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

}  // namespace thalweg
