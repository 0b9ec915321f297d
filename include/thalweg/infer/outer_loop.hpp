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

  const Point& point() const { return point_; }
  const Hyperparameters& assumed() const { return assumed_; }
  const Linearisation& linearisation();

 private:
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
