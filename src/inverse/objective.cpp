#include "thalweg/inverse/objective.hpp"

#include "thalweg/inverse/posterior.hpp"

namespace thalweg {

bool forming_is_cheaper(double unknowns, double rows, double cell_steps) {
  // In forward solves. A cell-step is worth some 150 floating-point operations in BLAS.
  const double formed =
      20 + 0.25 * unknowns + rows * square(unknowns) / (150 * max(cell_steps, 30 * unknowns));
  // Each Krylov iteration takes a tangent and an adjoint solve.
  const double matrix_free = 6 * min(unknowns, 300.0);
  return unknowns <= 100 || (unknowns <= 2000 && formed < matrix_free);
}

Objective::Objective(Session& session)
    : session_{session},
      parameters_{session.parameters},
      misfit_{session.observations(), session.model, session.problem.errors},
      prior_{session.problem, parameters_},
      forms_jacobian_{session.problem.forms_jacobian.value_or(forming_is_cheaper(
          parameters_.size(), static_cast<double>(session.observations().size()),
          static_cast<double>(session.model.grid.cells) * session.first_steps()))} {
  if (!has_prior()) misfit_.assume_negligible_errors();
}

double Objective::value_at(const Point& point) const {
  double value = misfit_.value(point.residuals) + (has_prior() ? prior_.value(point.x) : 0);
  for (const SurveyPoint& surveyed : session_.problem.prior.survey) {
    value +=
        0.5 * square((interpolate(point.x, session_.model.grid.locate(surveyed.x)) - surveyed.bed) /
                     surveyed.error);
  }
  return value;
}

Point Objective::evaluate(Vector x, FlowMap::Keep keep) {
  session_.move_to(x);
  Point point{std::move(x), session_.residuals(keep), 0};
  point.value = value_at(point);
  return point;
}

Point Objective::evaluate_start(FlowMap::Keep keep) {
  const Record& saved = session_.resumed();
  Vector x = parameters_.bounds().clamp(parameters_.first_guess());
  saved.get("x", x);
  saved.get("stage", stage_);
  saved.get("warm_ups", warm_ups_);
  saved.get("tunings", tunings_);
  saved.get("is_settling", is_settling_);
  saved.get("fitted", fitted_);
  saved.get("misfit_at_estimate", misfit_at_estimate_);
  misfit_.restore(saved);
  prior_.restore(saved);
  return evaluate(std::move(x), keep);
}

Record Objective::state(const Point& point) const {
  Record record{.numbers = {{"stage", static_cast<int>(stage_)},
                            {"warm_ups", warm_ups_},
                            {"tunings", tunings_},
                            {"is_settling", is_settling_},
                            {"fitted", fitted_}},
                .arrays = {{"x", point.x}, {"misfit_at_estimate", misfit_at_estimate_}}};
  misfit_.save(record);
  prior_.save(record);
  return record;
}

double Objective::by_surface(const Point& point, std::size_t row) const {
  const Observations& data = session_.observations();
  return data.kind[row] == Kind::velocity ? -(point.residuals[row] + data.value[row]) : 0;
}

Vector Objective::tangent(const Point& point, View direction) {
  const Columns& columns = parameters_.columns();
  Vector change = session_.as_observed(session_.map().push_forward(
      columns.expand(times(parameters_.chain(point.x), direction), session_.model)));
  for (std::size_t row = 0; columns.surface && row < change.size(); ++row)
    change[row] += by_surface(point, row) * direction[columns.surface.first];
  return change;
}

Vector Objective::transposed(const Point& point, View seeds) {
  const Columns& columns = parameters_.columns();
  Vector result = times(parameters_.chain(point.x), columns.reduce(session_.pull_back(seeds)));
  for (std::size_t row = 0; columns.surface && row < seeds.size(); ++row)
    result[columns.surface.first] += by_surface(point, row) * seeds[row];
  if (!std::isfinite(sum(result)))
    throw SolveError("the gradient overflowed: the flow is too sensitive over this time window");
  return result;
}

Vector Objective::survey_slope(View x, bool measured) const {
  Vector slope(x.size());
  for (const SurveyPoint& surveyed : session_.problem.prior.survey) {
    const Bracket place = session_.model.grid.locate(surveyed.x);
    distribute(slope, place,
               (interpolate(x, place) - (measured ? surveyed.bed : 0)) / square(surveyed.error));
  }
  return slope;
}

Vector Objective::data_gradient(const Point& point) {
  return plus(transposed(point, times(misfit_.weights(point.residuals), point.residuals)), 1,
              survey_slope(point.x, true));
}

Vector Objective::data_product(const Point& point, View weights, View direction) {
  return plus(transposed(point, times(weights, tangent(point, direction))), 1,
              survey_slope(direction, false));
}

Vector Objective::gradient(const Point& point) {
  return plus(data_gradient(point), has_prior() ? 1 : 0, prior_.gradient(point.x));
}

Vector Objective::hessian_product(const Point& point, View direction) {
  return plus(data_product(point, misfit_.weights(point.residuals), direction), has_prior() ? 1 : 0,
              prior_.precision_times(direction));
}

double Objective::curvature(const Point& point, View direction) {
  const Vector change = tangent(point, direction);
  return dot(change, times(misfit_.weights(point.residuals), change));
}

Linearisation Objective::linearise(const Point& point) {
  if (forms_jacobian_) return form(point);
  return {data_gradient(point), std::nullopt,
          [this, &point, weights = misfit_.weights(point.residuals)](View direction) {
            return data_product(point, weights, direction);
          }};
}

Linearisation Objective::form(const Point& point) {
  const int size = parameters_.size();
  const Vector chain = parameters_.chain(point.x);
  const Vector weights = misfit_.weights(point.residuals);
  const Vector gains = session_.as_observed(Vector(weights.size(), 1.0));
  Vector gradient = survey_slope(point.x, true);
  Matrix hessian{size, size};
  Matrix rows{256, size};
  int pending = 0;
  session_.map().jacobian(parameters_.columns(), [&](std::size_t row, View entries) {
    const double root = sqrt(weights[row]);
    const double factor = root * gains[row];
    const std::span<double> weighted = rows[pending++];
    for (std::size_t k = 0; k < entries.size(); ++k) weighted[k] = factor * chain[k] * entries[k];
    if (parameters_.columns().surface) weighted.back() = root * by_surface(point, row);
    add_scaled(gradient, root * point.residuals[row], weighted);
    if (pending == rows.rows) add_outer_products(hessian, rows, std::exchange(pending, 0));
  });
  add_outer_products(hessian, rows, pending);
  mirror_lower(hessian);
  for (int i = 0; !session_.problem.prior.survey.empty() && i < size; ++i) {
    Vector unit(size);
    unit[i] = 1;
    add_scaled(hessian[i], 1, survey_slope(unit, false));
  }
  if (!std::isfinite(sum(hessian.values)))
    throw SolveError("the Jacobian overflowed: the flow is too sensitive over this time window");
  return {gradient, std::move(hessian), {}};
}

// Few rows can be fitted exactly whatever their errors. Until the degrees of freedom are known, so
// that this can be allowed for, they are taken to be no better than a good instrument.
void Objective::doubt_close_fits() {
  if (std::ssize(session_.observations()) < 2L * parameters_.size()) misfit_.assume_at_least(0.01);
}

void Objective::advance_stage() { stage_ = stage_ == Stage::warm_up ? Stage::tuning : Stage::last; }

bool Objective::is_adapting() const {
  // It ends, so that the optimiser has one function to converge on. Edges take longer to settle.
  return has_prior() && tunings_ < (session_.problem.prior.keeps_edges ? 30 : 10);
}

// The choice starts from a close fit under a broad prior. From a poor fit, the signal itself would
// pass for correlated error, and stay unfitted.
std::optional<Linearisation> Objective::adapt(Point& point) {
  if (!is_adapting()) return std::nullopt;
  if (stage_ == Stage::warm_up && ++warm_ups_ > 25) advance_stage();
  if (stage_ == Stage::warm_up) {
    misfit_.estimate_roughly(point.residuals);
    doubt_close_fits();
    point.value = value_at(point);
    return std::nullopt;
  }
  if (++tunings_ > 3) stage_ = Stage::last;
  // The errors are then final: weighing them less loosens the fit, which would feed back on them.
  // Only a kind whose fit has since become far closer shows that they were taken too early.
  const bool is_outgrown =
      is_settling_ &&
      std::ranges::min(plus(misfit_.bulk_values(point.residuals), -0.25, misfit_at_estimate_)) < -1;
  if (is_outgrown) tunings_ = std::min(tunings_, 4);
  if (!is_settling_ || is_outgrown) {
    misfit_.estimate(point.residuals, fitted_, stage_ == Stage::last);
    misfit_at_estimate_ = misfit_.bulk_values(point.residuals);
  }
  if (tunings_ == 1) doubt_close_fits();
  is_settling_ = stage_ == Stage::last;
  Linearisation data = linearise(point);
  // Edges that were placed to suit the fit would vouch for any fit.
  prior_.even_out_edges();
  const LinearData condensed{data, point.x, prior_};
  // Repeated for longer, this would make features of the noise.
  if (tunings_ <= 3) prior_.follow_activity(point.x, Posterior{condensed, prior_}.variances());
  tune_prior(condensed, prior_, session_.model.heartbeat);
  fitted_ = Posterior{condensed, prior_}.degrees_of_freedom();
  prior_.follow_edges(point.x);
  point.value = value_at(point);
  return data;
}

bool Objective::is_exact(const Point& point) const {
  return !has_prior() &&
         point.value <= square(1e-12) * misfit_.value(session_.observations().value);
}

double Objective::bulk_value(const Point& point) const {
  return point.value - misfit_.value(point.residuals) + sum(misfit_.bulk_values(point.residuals));
}

double Objective::negligible_fall(const Point& point) const {
  if (const auto& tolerance = session_.problem.tolerance) return *tolerance * point.value;
  // A fall of 0.05 is a move of a third of a standard deviation.
  return max(1e-4 * point.value, has_prior() ? 0.05 : 0);
}

}  // namespace thalweg
