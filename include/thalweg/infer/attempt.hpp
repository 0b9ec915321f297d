// One run of an optimiser, from one start to its stop.
#pragma once

#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

/// The problem, the experiment and the space must outlive it.
struct Attempt {
  /// A monitor that resumes from a bare `x` starts there. Throws SolveError if the start has no
  /// flow.
  Attempt(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
          Monitor own);
  Attempt(const Attempt&) = delete;

  Monitor monitor;
  Predictor predictor;
  Progress progress;
  std::optional<OuterLoop> fit;  // none for descent without error bars
  Result result;                 // with the stop and the log alone
};

}  // namespace thalweg
