// The posterior as a function of the unknowns, with the errors, the prior and the time steps that a
// fit chose. The latent terms are integrated out, as if they acted linearly about that fit.
#pragma once

#include "thalweg/infer/objective.hpp"

namespace thalweg {

/// A fit that has a state, whatever optimiser the problem asks for.
Result fit_with_state(Problem problem);

class LogPosterior {
 public:
  /// With those of a fit, from its result's state. Without one, the model is rigid, the errors are
  /// the stated or else usual ones, and the prior is broad.
  explicit LogPosterior(Problem given, const Record& state = {});
  LogPosterior(const LogPosterior&) = delete;

  /// These take x without the latent terms.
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
  void linearise_latent_terms();
  /// With the latent terms where they are most probable for its other unknowns.
  Point with_best_latents(Point point) const;
  /// With the same steps at every x, unless the flow there needs shorter ones.
  Point solve(View x, Objective::Need need);
  std::optional<Point> try_to_solve(View x, Objective::Need need);

  Predictor predictor_;
  Hyperparameters assumed_;
  FitObjective objective_;
  TimeGrid steps_;
  Matrix latent_slopes_;  // of the rows, at the centre
  Matrix latent_factor_;  // Cholesky's, of their precision there
};

}  // namespace thalweg
