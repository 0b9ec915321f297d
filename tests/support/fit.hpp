// The parts of an inversion, as they are before its first iteration.
#pragma once

#include "support/decks.hpp"
#include "thalweg/infer/objective.hpp"

namespace thalweg {

/// The problem must outlive it.
struct Fit {
  explicit Fit(const Problem& problem)
      : space{problem},
        experiment{problem},
        predictor{make_predictor(problem, experiment, space.columns)},
        assumed{first_hyperparameters(problem, experiment, space, problem.model)},
        objective{problem, experiment, space, predictor, assumed} {}

  Point start() { return objective.evaluate(space.first_guess, Objective::Need::products); }

  UnknownSpace space;
  Experiment experiment;
  Predictor predictor;
  Hyperparameters assumed;
  FitObjective objective;
};

}  // namespace thalweg
