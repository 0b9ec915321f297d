// The data of an inversion, as they are before it starts.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

struct Experiment {
  /// Chooses the time step, observes a twin's truth, and sets the held-out gauges aside.
  explicit Experiment(const Problem& problem);

  /// Of a twin: draws the noise of this seed.
  void add_noise(const Twin& twin, std::uint64_t seed);

  StepWishes wishes;
  TimeGrid time;  // of the first guess, and of a twin's truth on the same cells
  std::shared_ptr<const Observations> fitted;
  Observations held_out;
  std::shared_ptr<const Stretches> stretches;  // if the river is long beside what a row feels

 private:
  void hold_out(const Problem& problem);

  std::shared_ptr<const ObservedTruth> truth_;
};

/// Of the fitted data, by the problem's adjoint, starting at the first guess.
Predictor make_predictor(const Problem& problem, const Experiment& experiment,
                         ParameterMap columns);

}  // namespace thalweg
