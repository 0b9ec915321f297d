// The negative log posterior of the unknowns: misfit, surveyed points and prior.
#pragma once

#include "thalweg/infer/experiment.hpp"
#include "thalweg/infer/hyperparameters.hpp"
#include "thalweg/infer/kept_jacobian.hpp"
#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// Those that a fit starts with. `model` gives the size of the signals.
Hyperparameters first_hyperparameters(const Problem& problem, const Experiment& experiment,
                                      const UnknownSpace& space, const Model& model);

/// It reads the hyperparameters, and never changes them. All that it is given must outlive it.
class FitObjective : public Objective {
 public:
  FitObjective(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
               Predictor& predictor, const Hyperparameters& assumed);

  Point evaluate(Vector x, Need need) override;
  Vector misfit_gradient(const Point& point) override;
  Vector misfit_product(const Point& point, View direction) override;
  double misfit_curvature(const Point& point, View direction) override;
  Linearisation linearise(const Point& point) override;
  double reducible_value(const Point& point) const override;

  bool refresh(const Point& point) override;

  double value_at(const Point& point) const;
  /// Without the prior.
  double misfit_at(const Point& point) const;
  bool was_last_evaluated_at(const Point& point) const { return point.x == last_x_; }

  /// The gradient of the survey and the pin at x, or without `measured`, their Hessian times x.
  Vector survey_slope(View x, bool measured) const;

  /// Holds normal . x at a value, give or take 1.
  struct Pin {
    /// Holds gradient . x at its value here, give or take `tightness`.
    static Pin at(View x, const Vector& gradient, double tightness) {
      return {scaled(gradient, 1 / tightness), dot(gradient, x) / tightness};
    }

    Vector normal;
    double value;
  };
  std::optional<Pin> pin;
  KeptJacobian jacobian;

 private:
  Linearisation linearise_locally(const Point& point);

  const Problem& problem_;
  Predictor& predictor_;
  const Misfit& misfit_;
  const Prior& prior_;
  Vector last_x_;
};

/// Once a fit is close, its Jacobian has at most this many columns for a profile, and more only if
/// the data tells more.
inline constexpr int usual_splines = 190;
/// That, or as many as the problem needs.
int fine_splines(const Problem& problem);

/// Of the Jacobian of a fit with these errors.
Precision precision_for(const Problem& problem, const Misfit& misfit);

/// As the deck says, or if that is cheaper than working without it.
bool forms_jacobian(const Problem& problem, double unknowns, double rows, double steps);

}  // namespace thalweg
