// The function of the unknowns that Gauss-Newton and TAO minimise: misfit, survey and prior.
#pragma once

#include "thalweg/inverse/linear_data.hpp"
#include "thalweg/inverse/misfit.hpp"
#include "thalweg/inverse/session.hpp"

namespace thalweg {

struct Point {
  Vector x;
  Vector residuals;
  double value;
};

/// Derivatives are those at the point that was evaluated last. The errors and the prior are
/// chosen as the fit goes on, so the function changes whenever `adapt` is called.
class Objective {
 public:
  explicit Objective(Session& session);

  /// Moves the session's model to x. Throws SolveError.
  Point evaluate(Vector x, FlowMap::Keep keep);
  /// At the first guess, or where the session resumes.
  Point evaluate_start(FlowMap::Keep keep);
  /// What evaluate_start needs to resume at this point.
  Record state(const Point& point) const;

  /// These two need a point that kept its states.
  Vector gradient(const Point& point);
  Vector hessian_product(const Point& point, View direction);
  /// direction . the data's Hessian direction, for one tangent solve.
  double curvature(const Point& point, View direction);

  /// What `linearise` needs of its point.
  FlowMap::Keep keep_to_linearise() const {
    return forms_jacobian_ ? FlowMap::Keep::nothing : FlowMap::Keep::states;
  }
  /// Of all but the prior. The point must outlive the result.
  Linearisation linearise(const Point& point);

  /// Estimates the errors anew and, once the fit is close, the prior too; updates the point's
  /// value. Returns the linearisation at the point, if it needed one.
  std::optional<Linearisation> adapt(Point& point);
  bool is_adapting() const;
  /// The optimiser calls this when the fit is close; see Stage.
  void advance_stage();
  /// Whether the function may be converged on: it is fixed, or was adapted in the last stage.
  bool may_converge() const { return is_settling_ || !is_adapting(); }

  /// Whether the residuals are down to rounding.
  bool is_exact(const Point& point) const;
  /// The value without the rows that are far from the fit, which no step will lower much.
  double bulk_value(const Point& point) const;
  /// A fall of the value that is not worth a step.
  double negligible_fall(const Point& point) const;

  bool has_prior() const { return !session_.problem.is_exact_twin(); }
  const Prior& prior() const { return prior_; }
  const Misfit& misfit() const { return misfit_; }

 private:
  enum class Stage {
    warm_up,  // a broad prior, and rough errors
    tuning,  // the prior is chosen; a gauge's constant residual is taken for bed still to be fitted
    last     // what is left of those counts as correlated error
  };

  void doubt_close_fits();
  double value_at(const Point& point) const;
  /// J direction, and J' seeds.
  Vector tangent(const Point& point, View direction);
  Vector transposed(const Point& point, View seeds);
  /// The derivative of a row by the logarithm of the surface factor.
  double by_surface(const Point& point, std::size_t row) const;
  /// The survey's gradient at x, or without `measured`, its Hessian times x.
  Vector survey_slope(View x, bool measured) const;
  Vector data_gradient(const Point& point);
  Vector data_product(const Point& point, View weights, View direction);
  Linearisation form(const Point& point);

  Session& session_;
  const Parameters& parameters_;
  Misfit misfit_;
  Prior prior_;
  bool forms_jacobian_;
  Stage stage_ = Stage::warm_up;
  bool is_settling_ = false;
  int warm_ups_ = 0;
  int tunings_ = 0;
  Vector misfit_at_estimate_;  // its bulk values when the errors were last estimated

  double fitted_ = 0;  // the degrees of freedom at the last tuning
};

/// Whether forming the Jacobian is cheaper than working without it.
bool forming_is_cheaper(double unknowns, double rows, double cell_steps);

}  // namespace thalweg
