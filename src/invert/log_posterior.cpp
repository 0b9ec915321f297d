#include "thalweg/invert/log_posterior.hpp"

#include "thalweg/infer/latent_terms.hpp"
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

LogPosterior::LogPosterior(Problem given, const Record& state)
    : problem{with_exact_derivatives(std::move(given))},
      space{problem, saved_latent_terms(problem, state)},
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
  if (!state.arrays.contains("x")) return;
  steps_ = saved_steps(state, experiment.time);
  centre = state.array("x");
  assumed_.restore(state);
  if (space.columns.latent_part()) linearise_latent_terms();
}

void LogPosterior::linearise_latent_terms() {
  const Part latents = space.columns.latent_part();
  const Point point = solve(centre, Objective::Need::value);
  latent_slopes_ = {static_cast<int>(point.residuals.size()), latents.count};
  const Basis basis{space.columns, 4};  // Its splines are not used.
  predictor_.jacobian(centre, point.residuals, basis,
                      {basis.column_of(latents.first), latents.count},
                      [&](std::size_t row, View entries) {
                        std::ranges::copy(entries, latent_slopes_[static_cast<int>(row)].begin());
                      });
  Matrix weighted = latent_slopes_;
  const Vector weights = assumed_.misfit().weights(point.residuals);
  for (int row = 0; row < weighted.rows; ++row) {
    for (double& value : weighted[row]) value *= sqrt(weights[row]);
  }
  latent_factor_ = gram_of_columns(weighted);
  for (int k = 0; k < latents.count; ++k) {
    Vector unit(centre.size());
    unit[latents.first + k] = 1;
    add_scaled(latent_factor_[k], 1, latents.of(prior().precision_times(unit)));
  }
  factor_cholesky(latent_factor_);
}

// One step would do for plain squares; a robust loss needs a few.
Point LogPosterior::with_best_latents(Point point) const {
  constexpr int most_steps = 30;
  constexpr double negligible_fall = 1e-14;
  const Part latents = space.columns.latent_part();
  for (int step = 0; latents && step < most_steps; ++step) {
    const Vector pulls = times(assumed_.misfit().weights(point.residuals), point.residuals);
    const Vector slope =
        plus(multiply_transposed(latent_slopes_, pulls), 1, latents.of(prior().gradient(point.x)));
    Matrix move{1, latents.count};
    move.values = slope;
    solve_rows_twice(latent_factor_, move);
    latents.assign(point.x, plus(latents.of(point.x), -1, move.values));
    add_scaled(point.residuals, -1, multiply(latent_slopes_, move.values));
    if (dot(slope, move.values) < negligible_fall) break;
  }
  return point;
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
  return plus(solve(space.columns.with_latents(x, centre), Objective::Need::value).residuals, 1,
              experiment.fitted->value);
}

Matrix LogPosterior::jacobian(View x) {
  const Point point = solve(space.columns.with_latents(x, centre), Objective::Need::value);
  const int count = space.columns.count();
  Matrix rows{static_cast<int>(point.residuals.size()), static_cast<int>(x.size())};
  predictor_.jacobian(point.x, point.residuals, {space.columns, count}, {0, count},
                      [&](std::size_t row, View entries) {
                        std::ranges::copy(space.columns.without_latents(entries),
                                          rows[static_cast<int>(row)].begin());
                      });
  return rows;
}

double LogPosterior::log_posterior(View x) {
  const std::optional<Point> point =
      try_to_solve(space.columns.with_latents(x, centre), Objective::Need::value);
  return point ? -objective_.value_at(with_best_latents(*point)) : -HUGE_VAL;
}

Vector LogPosterior::gradient(View x) {
  const std::optional<Point> point =
      try_to_solve(space.columns.with_latents(x, centre), Objective::Need::products);
  if (!point) return Vector(x.size());
  const Vector errors = with_best_latents(*point).residuals;
  Vector slope = predictor_.transposed(point->x, point->residuals,
                                       times(assumed_.misfit().weights(errors), errors));
  add_scaled(slope, 1, objective_.survey_slope(point->x, true));
  if (assumed_.has_prior()) add_scaled(slope, 1, prior().gradient(point->x));
  return scaled(space.columns.without_latents(slope), -1);
}

LinearData LogPosterior::linear_data(const Prior& prior) {
  const Point point = solve(centre, objective_.need_to_linearise);
  return {objective_.linearise(point), centre, prior};
}

}  // namespace thalweg
