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
  bool was_last_evaluated_at(const Point& point) const { return point.x == last_x_; }

  KeptJacobian jacobian;

 private:
  /// The survey's gradient at x, or without `measured`, its Hessian times x.
  Vector survey_slope(View x, bool measured) const;

  const std::vector<SurveyPoint>& survey_;
  const Grid& grid_;
  Predictor& predictor_;
  const Misfit& misfit_;
  const Prior& prior_;
  Vector last_x_;
};

/// A Jacobian starts with at most this many columns for a profile, and gets more if the data tells
/// more.
inline constexpr int usual_splines = 190;

/// As the deck says, or if that is cheaper than working without it.
bool forms_jacobian(const Problem& problem, double unknowns, double rows, double steps);

}  // namespace thalweg
