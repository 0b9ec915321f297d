// The log of an inversion's iterates, and the state to resume it from.
#pragma once

#include "thalweg/infer/inversion.hpp"
#include "thalweg/optimise/optimiser.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

/// Iterates are read from the predictor's model.
class Progress {
 public:
  Progress(const Problem& problem, Predictor& predictor, const Monitor& monitor)
      : problem_{problem}, predictor_{predictor}, monitor_{monitor} {}

  /// To be called once the first or the resumed iterate is solved.
  void begin(View residuals, const Record& state);
  /// `state` is what the fit needs to go on.
  void log_iterate(View residuals, Record state);
  /// Iterations done: the first guess is iterate 0.
  int iterations() const { return static_cast<int>(log_.misfit.size()) - 1; }
  std::optional<Stop> limit_reached() const;

  /// With the stop and the log.
  Result result(const Stop& stop) const;

  /// The state to resume from the last iterate.
  Record checkpoint() const;

  Vector evaluations;  // of TAO's current round

 private:
  void mark(Record state);

  const Problem& problem_;
  Predictor& predictor_;
  const Monitor& monitor_;
  IterationLog log_;
  Record mark_;  // the checkpoint, less the logs
};

}  // namespace thalweg
