// The posterior as a function of the unknowns, with the errors, the prior and the time steps that a
// fit chose.
#pragma once

#include "thalweg/infer/objective.hpp"

namespace thalweg {

/// A fit that has a state, whatever optimiser the problem asks for.
Result fit_with_state(Problem problem);

class LogPosterior {
 public:
  /// With the stated or else usual errors, and the broad prior.
  explicit LogPosterior(Problem given);
  LogPosterior(const LogPosterior&) = delete;
  /// Takes those of a fit, from its result.
  void adopt(const Record& state);

  /// What the fitted rows would read, and their derivatives. Both throw SolveError.
  Vector predict(View x);
  Matrix jacobian(View x);
  /// Minus infinity, and zeros, where x is out of bounds or has no flow.
  double log_posterior(View x);
  Vector gradient(View x);

  const Prior& prior() const { return assumed_.prior(); }
  /// At the centre.
  LinearData linear_data(const Prior& prior);

  const Problem problem;
  const UnknownSpace space;
  const Experiment experiment;
  Vector centre;  // the fit's, or else the first guess

 private:
  /// With the same steps at every x, unless the flow there needs shorter ones.
  Point solve(View x, Objective::Need need);
  std::optional<Point> try_to_solve(View x, Objective::Need need);

  Predictor predictor_;
  Hyperparameters assumed_;
  FitObjective objective_;
  TimeGrid steps_;
};

}  // namespace thalweg
