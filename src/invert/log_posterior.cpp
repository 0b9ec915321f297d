#include "thalweg/invert/log_posterior.hpp"

#include "thalweg/infer/outer_loop.hpp"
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
  restore_latent_terms(predictor_, state);
  const Part latents = space.columns.latent_part();
  if (!latents) return;
  const Point point = solve(centre, Objective::Need::value);
  latent_slopes_ = {static_cast<int>(point.residuals.size()), latents.count};
  Matrix white = latent_slopes_;
  const Misfit::Weights weights = assumed_.misfit().weights(objective_.errors_at(point));
  const RowVisitor whiten = weights.before([&](std::size_t row, View entries) {
    std::ranges::copy(entries, white[static_cast<int>(row)].begin());
  });
  const Basis& basis = objective_.jacobian.basis();
  predictor_.jacobian(centre, point.residuals, basis, {basis.column_of(latents.first), latents.count},
                      [&](std::size_t row, View entries) {
                        std::ranges::copy(entries, latent_slopes_[static_cast<int>(row)].begin());
                        whiten(row, entries);
                      });
  latent_factor_ = gram_of_columns(white);
  for (int k = 0; k < latents.count; ++k) {
    Vector unit(centre.size());
    unit[latents.first + k] = 1;
    add_scaled(latent_factor_[k], 1, latents.of(prior().precision_times(unit)));
  }
  factor_cholesky(latent_factor_);
}

Vector LogPosterior::asked(View whole) const {
  const Part latents = space.columns.latent_part();
  Vector x{whole.begin(), whole.end()};
  x.erase(x.begin() + latents.first, x.begin() + latents.end());
  return x;
}

Vector LogPosterior::whole(View x, View latents_from) const {
  const Part latents = space.columns.latent_part();
  Vector all{x.begin(), x.end()};
  all.insert(all.begin() + latents.first, latents_from.begin() + latents.first,
             latents_from.begin() + latents.end());
  return all;
}

// One step would do for plain squares; a robust loss needs a few.
std::pair<Vector, Vector> LogPosterior::with_best_latents(const Point& point) const {
  constexpr int most_steps = 30;
  const Part latents = space.columns.latent_part();
  Vector x = point.x;
  Vector errors = objective_.errors_at(point);
  for (int step = 0; latent_slopes_.rows > 0 && step < most_steps; ++step) {
    const Vector slope =
        plus(multiply_transposed(latent_slopes_, assumed_.misfit().weights(errors).times(errors)), 1,
             latents.of(prior().gradient(x)));
    Matrix move{1, latents.count};
    move.values = slope;
    solve_rows_twice(latent_factor_, move);
    latents.assign(x, plus(latents.of(x), -1, move.values));
    add_scaled(errors, -1, multiply(latent_slopes_, move.values));
    if (dot(slope, move.values) < 1e-14) break;
  }
  return {std::move(x), std::move(errors)};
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
  const Point point = solve(whole(x, centre), Objective::Need::value);
  return plus(point.residuals, 1, experiment.fitted->value);
}

Matrix LogPosterior::jacobian(View x) {
  const Point point = solve(whole(x, centre), Objective::Need::value);
  const int count = space.columns.count();
  Matrix rows{static_cast<int>(point.residuals.size()), static_cast<int>(x.size())};
  predictor_.jacobian(point.x, point.residuals, {space.columns, count}, {0, count},
                      [&](std::size_t row, View entries) {
                        std::ranges::copy(asked(entries), rows[static_cast<int>(row)].begin());
                      });
  return rows;
}

double LogPosterior::log_posterior(View x) {
  const std::optional<Point> point = try_to_solve(whole(x, centre), Objective::Need::value);
  if (!point) return -HUGE_VAL;
  const auto [best, errors] = with_best_latents(*point);
  const Misfit& misfit = assumed_.misfit();
  const double of_survey = objective_.misfit_at(*point) - misfit.value(objective_.errors_at(*point));
  return -(misfit.value(errors) + of_survey + (assumed_.has_prior() ? prior().value(best) : 0));
}

Vector LogPosterior::gradient(View x) {
  const std::optional<Point> point = try_to_solve(whole(x, centre), Objective::Need::products);
  if (!point) return Vector(x.size());
  const Vector errors = with_best_latents(*point).second;
  Vector slope = predictor_.transposed(point->x, point->residuals,
                                       assumed_.misfit().weights(errors).times(errors));
  add_scaled(slope, 1, objective_.survey_slope(point->x, true));
  if (assumed_.has_prior()) add_scaled(slope, 1, prior().gradient(point->x));
  return scaled(asked(slope), -1);
}

LinearData LogPosterior::linear_data(const Prior& prior) {
  const Point point = solve(centre, objective_.need_to_linearise);
  return {objective_.linearise(point), centre, prior};
}

}  // namespace thalweg
