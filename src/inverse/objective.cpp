#include "thalweg/inverse/objective.hpp"

namespace thalweg {

bool forming_is_cheaper(double unknowns, double rows, double cell_steps) {
  // In forward solves. A cell-step is worth some 150 floating-point operations in BLAS.
  const double formed =
      20 + 0.25 * unknowns + rows * square(unknowns) / (150 * max(cell_steps, unknowns));
  // Each Krylov iteration takes a tangent and an adjoint solve.
  const double matrix_free = 6 * min(unknowns, 200.0);
  return unknowns <= 100 || (unknowns <= 2000 && formed < matrix_free);
}

Objective::Objective(Session& session)
    : session_{session},
      parameters_{session.parameters},
      forms_jacobian_{session.problem.forms_jacobian.value_or(forming_is_cheaper(
          parameters_.size(), static_cast<double>(session.observations().size()),
          static_cast<double>(session.model.grid.cells) * session.model.time.steps))} {
  const Observations& data = session.observations();
  const std::array<double, 4> sizes = signal_sizes(data, session.model);
  for (std::size_t i = 0; i < data.size(); ++i) {
    const double size = sizes[index_of(data.kind[i])];
    weights_.push_back(1 / square(data.error[i] > 0 ? data.error[i] : size > 0 ? size : 1));
  }
}

Point Objective::evaluate(Vector x, FlowMap::Keep keep) {
  parameters_.write(x, session_.model);
  Point point{std::move(x), session_.residuals(keep), 0};
  point.value = 0.5 * dot(times(weights_, point.residuals), point.residuals);
  return point;
}

Point Objective::evaluate_start(FlowMap::Keep keep) {
  Vector x = parameters_.bounds().clamp(parameters_.read(session_.model));
  session_.resumed().get("x", x);
  return evaluate(std::move(x), keep);
}

Record Objective::state(const Point& point) const { return {.arrays = {{"x", point.x}}}; }

Vector Objective::transposed(const Point& point, View seeds, const StateVisitor& visit) {
  Vector result = times(parameters_.chain(point.x),
                        parameters_.columns().reduce(session_.pull_back(seeds, visit)));
  if (!std::isfinite(sum(result)))
    throw SolveError("the gradient overflowed: the flow is too sensitive over this time window");
  return result;
}

Vector Objective::gradient(const Point& point, const StateVisitor& visit) {
  return transposed(point, times(weights_, point.residuals), visit);
}

Vector Objective::tangent(const Point& point, View direction) {
  return session_.map().push_forward(
      parameters_.columns().expand(times(parameters_.chain(point.x), direction), session_.model));
}

Vector Objective::hessian_product(const Point& point, View direction) {
  return transposed(point, times(weights_, tangent(point, direction)));
}

double Objective::curvature(const Point& point, View direction) {
  const Vector change = tangent(point, direction);
  return dot(change, times(weights_, change));
}

Linearisation Objective::linearise(const Point& point) {
  if (forms_jacobian_) return form(point);
  return {gradient(point), std::nullopt,
          [this, &point](View direction) { return hessian_product(point, direction); }};
}

Linearisation Objective::form(const Point& point) {
  const int size = parameters_.size();
  const Vector chain = parameters_.chain(point.x);
  Vector gradient(size);
  Matrix hessian{size, size};
  Matrix rows{256, size};
  int pending = 0;
  session_.map().jacobian(parameters_.columns(), [&](std::size_t row, View entries) {
    const double root = sqrt(weights_[row]);
    const std::span<double> weighted = rows[pending++];
    for (int k = 0; k < size; ++k) {
      weighted[k] = root * chain[k] * entries[k];
      gradient[k] += weighted[k] * (root * point.residuals[row]);
    }
    if (pending == rows.rows) add_outer_products(hessian, rows, std::exchange(pending, 0));
  });
  add_outer_products(hessian, rows, pending);
  mirror_lower(hessian);
  if (!std::isfinite(sum(hessian.values)))
    throw SolveError("the Jacobian overflowed: the flow is too sensitive over this time window");
  return {gradient, std::move(hessian), {}};
}

bool Objective::is_exact(const Point& point) const {
  const Vector& values = session_.observations().value;
  return 2 * point.value <= square(1e-12) * dot(times(weights_, values), values);
}

}  // namespace thalweg
