// The function of the unknowns that Gauss-Newton and TAO minimise.
#pragma once

#include "thalweg/inverse/dense.hpp"
#include "thalweg/inverse/session.hpp"

namespace thalweg {

struct Point {
  Vector x;
  Vector residuals;
  double value;
};

/// The data's part of the Gauss-Newton model at a point: J'Wr, and J'WJ.
struct Linearisation {
  Vector gradient;
  std::optional<Matrix> formed;
  std::function<Vector(View)> product;  // if it is not formed

  Vector times(View direction) const {
    return formed ? multiply(*formed, direction) : product(direction);
  }
};

/// Derivatives are those at the point that was evaluated last.
class Objective {
 public:
  explicit Objective(Session& session);

  /// Moves the session's model to x. Throws SolveError.
  Point evaluate(Vector x, FlowMap::Keep keep);
  /// At the first guess, or where the session resumes.
  Point evaluate_start(FlowMap::Keep keep);
  /// What evaluate_start needs to resume at this point.
  Record state(const Point& point) const;
  /// The point must have kept its states.
  Vector gradient(const Point& point, const StateVisitor& visit = {});
  Vector hessian_product(const Point& point, View direction);
  /// direction . Hessian direction, for one tangent solve.
  double curvature(const Point& point, View direction);

  /// What `linearise` needs of its point.
  FlowMap::Keep keep_to_linearise() const {
    return forms_jacobian_ ? FlowMap::Keep::nothing : FlowMap::Keep::states;
  }
  /// The point must outlive the result.
  Linearisation linearise(const Point& point);

  /// Whether the residuals are down to rounding.
  bool is_exact(const Point& point) const;

 private:
  /// J direction, and J' seeds.
  Vector tangent(const Point& point, View direction);
  Vector transposed(const Point& point, View seeds, const StateVisitor& visit = {});
  Linearisation form(const Point& point);

  Session& session_;
  const Parameters& parameters_;
  Vector weights_;
  bool forms_jacobian_;
};

/// Whether forming the Jacobian is cheaper than working without it.
bool forming_is_cheaper(double unknowns, double rows, double cell_steps);

}  // namespace thalweg
