// The fits that one inversion makes, one after another. Each is saved, and goes on after a restart.
#pragma once

#include "thalweg/infer/attempt.hpp"

namespace thalweg {

/// The monitor must outlive it.
class Runs {
 public:
  explicit Runs(const Monitor& monitor) : monitor{monitor} {}
  Runs(const Runs&) = delete;

  /// From the state `start`, or from the first guess if that is empty. Only a run of the deck's own
  /// problem can have helpers. Throws SolveError.
  std::unique_ptr<Attempt> next(const Problem& problem, const Experiment& experiment,
                                const UnknownSpace& space, const Record& start = {},
                                ColumnHelpers* helpers = nullptr);

  const Monitor& monitor;

 private:
  int count_ = 0;  // of the rigid model
  int whole_count_ = 0;
  Record finished_;  // the progress of the runs so far
};

}  // namespace thalweg
