#include "thalweg/infer/objective.hpp"

#include "thalweg/river/team.hpp"

namespace thalweg {

// Steps in a bed, and exact fits, need every cell.
int fine_splines(const Problem& problem) {
  const int cells = problem.model.mesh.cells;
  return problem.is_exact_twin() || problem.prior.keeps_edges || cells > 20'000 ? cells
                                                                                : usual_splines;
}

// Rounding lends the data news of what it cannot see. All rows together must get less than one has.
Precision precision_for(const Problem& problem, const Misfit& misfit) {
  double news = 0;
  for (const ErrorGroup& group : misfit.groups())
    news += static_cast<double>(group.rows.size()) *
            square(rounding_of(group.kind, problem.model) / (group.assumed() * group.typical));
  return problem.may_round_jacobian && news < 1 ? Precision::single : Precision::full;
}

bool forms_jacobian(const Problem& problem, double unknowns, double rows, double steps) {
  if (problem.forms_jacobian) return *problem.forms_jacobian;
  const double cells = problem.model.mesh.cells;
  const double columns =
      unknowns - std::floor(unknowns / cells) * max(cells - fine_splines(problem), 0.0);
  // In forward solves. A cell-step is worth some 150 floating-point operations in BLAS.
  const double formed =
      20 + 0.25 * columns + rows * square(columns) / (150 * max(cells * steps, 30 * columns));
  // Each Krylov iteration takes a tangent and an adjoint solve.
  const double matrix_free = 6 * min(unknowns, 300.0);
  return columns <= 100 || (columns <= 2000 && formed < matrix_free);
}

Hyperparameters first_hyperparameters(const Problem& problem, const Experiment& experiment,
                                      const UnknownSpace& space, const Model& model) {
  const int updates =
      problem.prior.keeps_edges ? judged::most_tunings_of_edges : judged::most_tunings;
  return {{*experiment.fitted, model, problem.errors},
          space.first_prior(),
          problem.is_exact_twin() ? 0 : updates,
          friction_law_error(problem, *experiment.fitted)};
}

FitObjective::FitObjective(const Problem& problem, const Experiment& experiment,
                           const UnknownSpace& space, Predictor& predictor,
                           const Hyperparameters& assumed)
    : jacobian{predictor, fine_splines(problem), experiment.stretches.get(), 0.25 * problem.memory,
               assumed.has_prior()},
      problem_{problem},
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
  // An implicit step has the cost of many explicit ones, and its columns are cheap beside it.
  if (jacobian.is_local() ||
      forms_jacobian(problem, space.columns.count() - space.columns.latent_part().count,
                     static_cast<double>(experiment.fitted->size()),
                     experiment.time.steps * (experiment.time.is_explicit() ? 1.0 : implicit_cost)))
    need_to_linearise = Need::value;
}

double FitObjective::value_at(const Point& point) const {
  return misfit_at(point) + (penalty != nullptr ? prior_.value(point.x) : 0);
}

double FitObjective::misfit_at(const Point& point) const {
  double value = misfit_.value(point.residuals) +
                 (pin ? 0.5 * square(dot(pin->normal, point.x) - pin->value) : 0);
  for (const SurveyPoint& surveyed : problem_.prior.survey)
    value += 0.5 *
             square((interpolate(point.x, problem_.model.mesh.locate(surveyed.at)) - surveyed.bed) /
                    surveyed.error);
  return value;
}

Point FitObjective::evaluate(Vector x, Need need) {
  predictor_.move_to(last_x_ = x);
  if (jacobian.is_local()) need = Need::products;  // for its gradient
  Point point{
      std::move(x),
      predictor_.residuals(need == Need::value ? FlowMap::Keep::if_cheap : FlowMap::Keep::states),
      0};
  point.value = value_at(point);
  return point;
}

double FitObjective::reducible_value(const Point& point) const {
  // A fit that is closer than the errors has nothing left to gain.
  const double value = max(point.value - misfit_.value_of_far_rows(point.residuals),
                           penalty != nullptr ? misfit_.expected_value() : 0);
  // Far from the data, slopes promise little: deep, calm water hardly feels its bed.
  return penalty != nullptr && misfit_.leaves_much_unexplained() ? 0.1 * value : value;
}

Vector FitObjective::survey_slope(View x, bool measured) const {
  Vector slope = pin ? scaled(pin->normal, dot(pin->normal, x) - (measured ? pin->value : 0))
                     : Vector(x.size());
  for (const SurveyPoint& surveyed : problem_.prior.survey) {
    const Bracket place = problem_.model.mesh.locate(surveyed.at);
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

// The Hessian lacks what rows feel from afar, but the gradient is exact, and so is the minimum.
Linearisation FitObjective::linearise_locally(const Point& point) {
  Linearisation data{misfit_gradient(point), std::nullopt, {}};
  BlockMatrix hessian = jacobian.local_hessian(point, misfit_.weights(point.residuals));
  for (const SurveyPoint& surveyed : problem_.prior.survey) {
    const Bracket place = problem_.model.mesh.locate(surveyed.at);
    const auto cell = static_cast<int>(place.index);
    const std::array slopes{(1 - place.weight) / surveyed.error, place.weight / surveyed.error};
    for (const auto& [i, j] : {std::pair{0, 0}, {1, 0}, {1, 1}})
      hessian.add(cell + i, cell + j, slopes[i] * slopes[j]);
  }
  data.local = std::make_shared<BlockMatrix>(std::move(hessian));
  if (pin) {
    data.last_row = pin->normal;
    data.last_residual = dot(pin->normal, point.x) - pin->value;
  }
  data.product = [local = data.local, row = data.last_row](View direction) {
    const Vector product = local->times(direction);
    return row.empty() ? product : plus(product, dot(row, direction), row);
  };
  return data;
}

Linearisation FitObjective::linearise(const Point& point) {
  if (penalty != nullptr && can_round(predictor_.inputs.model))
    jacobian.set_precision(precision_for(problem_, misfit_));
  if (jacobian.is_local()) return linearise_locally(point);
  if (need_to_linearise == Need::products) return Objective::linearise(point);
  auto [by_basis, reduced] = jacobian.linearise(point, misfit_.weights(point.residuals));
  const Basis& basis = jacobian.basis();
  const Vector gradient = plus(basis.expand(by_basis), 1, survey_slope(point.x, true));
  const auto size = static_cast<int>(point.x.size());
  if (size > 1500 && !basis.is_whole()) {  // Too large to factor at every step.
    return {gradient, std::nullopt, [this, basis, reduced = std::move(reduced)](View direction) {
              return plus(basis.expand(multiply(reduced, basis.reduce(direction))), 1,
                          survey_slope(direction, false));
            }};
  }
  Matrix hessian = basis.expand(std::move(reduced));
  for (int i = 0; (pin || !problem_.prior.survey.empty()) && i < size; ++i) {
    Vector unit(size);
    unit[i] = 1;
    add_scaled(hessian[i], 1, survey_slope(unit, false));
  }
  return {gradient, std::move(hessian), {}};
}

bool FitObjective::refresh(const Point& point) {
  if (!jacobian.is_stale(point)) return false;
  jacobian.forget();
  return true;
}

}  // namespace thalweg
