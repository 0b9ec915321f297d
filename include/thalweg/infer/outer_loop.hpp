// The fit: an optimiser's rounds on a fixed objective, with the errors and the prior chosen anew
// between them.
#pragma once

#include "thalweg/infer/objective.hpp"
#include "thalweg/infer/progress.hpp"

namespace thalweg {

class OuterLoop {
 public:
  /// All that it is given must outlive it.
  OuterLoop(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
            Predictor& predictor);
  OuterLoop(const OuterLoop&) = delete;

  /// From the first guess, or from where the monitor resumes. It leaves the predictor at the end.
  Stop minimise(Progress& progress, const Monitor& monitor);
  /// Takes the predictor's inputs as a close fit that was found by other means.
  void adopt();

  /// Converges from x with the present errors, under this prior and pin. Throws SolveError if x has
  /// no flow.
  void refit(Vector x, Prior prior, FitObjective::Pin pin);
  /// Stays where it is, under another pin.
  void hold(FitObjective::Pin pin);
  /// Goes there, with no pin.
  void move_to(Vector x, Prior prior);

  /// So that what follows does not depend on where it has been.
  void forget_slopes() { objective_.jacobian.forget(); }

  /// Its unknowns, errors, prior and steps.
  Record state() const;
  /// What a fit of the same problem with latent terms goes on from.
  Record start_in(const UnknownSpace& whole) const;
  const Point& point() const { return point_; }
  const Hyperparameters& assumed() const { return assumed_; }
  /// On the ridge that the data leaves open.
  RidgePlace place() const { return place_on(assumed_.ridge(), predictor_, point_.x); }
  /// It leaves the predictor solved at the point.
  const Linearisation& linearisation();
  double misfit() const { return objective_.misfit_at(point_); }
  /// The gradient of the misfit that a change of the residuals would bring.
  Vector pull_of(View change);

  const Problem& problem() const { return problem_; }
  const UnknownSpace& space() const { return space_; }
  Predictor& predictor() const { return predictor_; }

 private:
  bool is_coarse() const;
  void go_on_from_close_fit();
  void solve_again(Objective::Need need);
  void update_hyperparameters();
  Record with_own_state(Record state, const Point& point) const;

  const Problem& problem_;
  const UnknownSpace& space_;
  Predictor& predictor_;
  Hyperparameters assumed_;
  FitObjective objective_;
  Point point_{};
  std::optional<Linearisation> data_;  // at the point
};

}  // namespace thalweg
