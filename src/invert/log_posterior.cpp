#include "thalweg/invert/log_posterior.hpp"

#include "thalweg/invert/inversion.hpp"

namespace thalweg {
namespace {

Problem with_exact_derivatives(Problem problem) {
  problem.use_gauss_newton();
  return problem;
}

}  // namespace

Result fit_with_state(Problem problem) {
  problem.output = {.details = false};
  return invert(with_exact_derivatives(std::move(problem)));
}

LogPosterior::LogPosterior(Problem given)
    : problem{with_exact_derivatives(std::move(given))},
      space{problem},
      experiment{problem},
      centre{space.first_guess},
      predictor_{{problem.model, problem.surface_factor},
                 *experiment.fitted,
                 space.columns,
                 {problem.memory}},
      assumed_{first_hyperparameters(problem, experiment, space, problem.model)},
      objective_{problem, experiment, space, predictor_, assumed_},
      steps_{experiment.time} {
  assumed_.assume_usual_errors();
}

void LogPosterior::adopt(const Record& state) {
  steps_ = saved_steps(state, experiment.time);
  centre = state.array("x");
  assumed_.restore(state);
}

Point LogPosterior::solve(View x, Objective::Need need) {
  for (int factor = 1;; factor *= 2) {
    if (TimeGrid steps = factor == 1 ? steps_ : steps_.refined(factor);
        steps != predictor_.inputs.model.time)
      predictor_.set_steps(std::move(steps));
    try {
      return objective_.evaluate({x.begin(), x.end()}, need);
    } catch (const StepTooLong&) {
      if (factor == 8) throw;
    }
  }
}

std::optional<Point> LogPosterior::try_to_solve(View x, Objective::Need need) {
  if (!std::ranges::equal(space.domain.bounds.clamp({x.begin(), x.end()}), x)) return std::nullopt;
  try {
    if (Point point = solve(x, need); std::isfinite(point.value)) return point;
  } catch (const SolveError&) {  // No flow is no probability.
  }
  return std::nullopt;
}

Vector LogPosterior::predict(View x) {
  return plus(solve(x, Objective::Need::value).residuals, 1, experiment.fitted->value);
}

Matrix LogPosterior::jacobian(View x) {
  const Point point = solve(x, Objective::Need::value);
  const int count = space.columns.count();
  Matrix rows{static_cast<int>(point.residuals.size()), count};
  predictor_.jacobian(x, point.residuals, {space.columns, count}, {0, count},
                      [&](std::size_t row, View entries) {
                        std::ranges::copy(entries, rows[static_cast<int>(row)].begin());
                      });
  return rows;
}

double LogPosterior::log_posterior(View x) {
  const std::optional<Point> point = try_to_solve(x, Objective::Need::value);
  return point ? -point->value : -HUGE_VAL;
}

Vector LogPosterior::gradient(View x) {
  const std::optional<Point> point = try_to_solve(x, Objective::Need::products);
  return point ? scaled(objective_.gradient(*point), -1) : Vector(x.size());
}

LinearData LogPosterior::linear_data(const Prior& prior) {
  const Point point = solve(centre, objective_.need_to_linearise);
  return {objective_.linearise(point), centre, prior};
}

}  // namespace thalweg
