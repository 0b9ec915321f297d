#include "thalweg/infer/objective.hpp"

namespace thalweg {

bool forming_is_cheaper(double unknowns, double rows, double cell_steps) {
  // In forward solves. A cell-step is worth some 150 floating-point operations in BLAS.
  const double formed =
      20 + 0.25 * unknowns + rows * square(unknowns) / (150 * max(cell_steps, 30 * unknowns));
  // Each Krylov iteration takes a tangent and an adjoint solve.
  const double matrix_free = 6 * min(unknowns, 300.0);
  return unknowns <= 100 || (unknowns <= 2000 && formed < matrix_free);
}

Hyperparameters first_hyperparameters(const Problem& problem, const Experiment& experiment,
                                      const UnknownSpace& space, const Model& model) {
  // The choice ends, so that there is one function to converge on. Edges take longer to settle.
  const int updates = problem.prior.keeps_edges ? 30 : 10;
  return {{*experiment.fitted, model, problem.errors},
          space.first_prior(),
          problem.is_exact_twin() ? 0 : updates};
}

FitObjective::FitObjective(const Problem& problem, const Experiment& experiment,
                           const UnknownSpace& space, Predictor& predictor,
                           const Hyperparameters& assumed)
    : survey_{problem.prior.survey},
      grid_{problem.model.grid},
      predictor_{predictor},
      misfit_{assumed.misfit()},
      prior_{assumed.prior()} {
  domain = space.domain;
  if (assumed.has_prior()) {
    penalty = &prior_;
    tolerance.absolute = 0.05;  // A move of a third of a standard deviation.
  } else {
    tolerance.rounding = square(1e-12) * misfit_.value(experiment.fitted->value);
  }
  if (problem.tolerance) tolerance = {*problem.tolerance, 0, tolerance.rounding};
  if (problem.forms_jacobian.value_or(
          forming_is_cheaper(space.columns.count(), static_cast<double>(experiment.fitted->size()),
                             static_cast<double>(grid_.cells) * experiment.steps)))
    need_to_linearise = Need::value;
}

double FitObjective::value_at(const Point& point) const {
  double value = misfit_.value(point.residuals) + (penalty != nullptr ? prior_.value(point.x) : 0);
  for (const SurveyPoint& surveyed : survey_)
    value += 0.5 * square((interpolate(point.x, grid_.locate(surveyed.x)) - surveyed.bed) /
                          surveyed.error);
  return value;
}

Point FitObjective::evaluate(Vector x, Need need) {
  predictor_.move_to(last_x_ = x);
  Point point{
      std::move(x),
      predictor_.residuals(need == Need::value ? FlowMap::Keep::nothing : FlowMap::Keep::states),
      0};
  point.value = value_at(point);
  return point;
}

double FitObjective::reducible_value(const Point& point) const {
  return point.value - misfit_.value_of_far_rows(point.residuals);
}

Vector FitObjective::survey_slope(View x, bool measured) const {
  Vector slope(x.size());
  for (const SurveyPoint& surveyed : survey_) {
    const Bracket place = grid_.locate(surveyed.x);
    distribute(slope, place,
               (interpolate(x, place) - (measured ? surveyed.bed : 0)) / square(surveyed.error));
  }
  return slope;
}

Vector FitObjective::misfit_gradient(const Point& point) {
  const auto& [x, residuals, value] = point;
  return plus(predictor_.transposed(x, residuals, times(misfit_.weights(residuals), residuals)), 1,
              survey_slope(x, true));
}

Vector FitObjective::misfit_product(const Point& point, View direction) {
  const auto& [x, residuals, value] = point;
  const Vector seeds =
      times(misfit_.weights(residuals), predictor_.tangent(x, residuals, direction));
  return plus(predictor_.transposed(x, residuals, seeds), 1, survey_slope(direction, false));
}

double FitObjective::misfit_curvature(const Point& point, View direction) {
  const Vector change = predictor_.tangent(point.x, point.residuals, direction);
  return dot(change, times(misfit_.weights(point.residuals), change));
}

Linearisation FitObjective::linearise(const Point& point) {
  if (need_to_linearise == Need::products) return Objective::linearise(point);
  const int size = predictor_.columns.count();
  Vector roots = misfit_.weights(point.residuals);
  for (double& weight : roots) weight = sqrt(weight);
  Vector gradient = survey_slope(point.x, true);
  Matrix hessian{size, size};
  Matrix rows{256, size};
  int pending = 0;
  predictor_.jacobian(point.x, point.residuals, roots, rows, [&](std::size_t row, View weighted) {
    add_scaled(gradient, roots[row] * point.residuals[row], weighted);
    if (++pending == rows.rows) add_outer_products(hessian, rows, std::exchange(pending, 0));
  });
  add_outer_products(hessian, rows, pending);
  mirror_lower(hessian);
  for (int i = 0; !survey_.empty() && i < size; ++i) {
    Vector unit(size);
    unit[i] = 1;
    add_scaled(hessian[i], 1, survey_slope(unit, false));
  }
  if (!std::isfinite(sum(hessian.values)))
    throw SolveError("the Jacobian overflowed: the flow is too sensitive over this time window");
  return {gradient, std::move(hessian), {}};
}

}  // namespace thalweg
