// The fits that one inversion makes, one after another. Each is saved, and goes on after a restart.
#pragma once

#include "thalweg/infer/attempt.hpp"

namespace thalweg {

/// The monitor must outlive it.
class Runs {
 public:
  explicit Runs(const Monitor& monitor) : monitor{monitor} {}
  Runs(const Runs&) = delete;

  /// From the state `start`, or from the first guess if that is empty. Throws SolveError.
  std::unique_ptr<Attempt> next(const Problem& problem, const Experiment& experiment,
                                const UnknownSpace& space, const Record& start = {});
  /// Work that has no iterates to save. It counts as one iteration, and a restart gets its answer.
  Record once(const std::function<Record()>& work);

  const Monitor& monitor;

 private:
  void keep_finished() const;

  int count_ = 0;  // of the rigid model
  int whole_count_ = 0;
  int piece_count_ = 0;
  /// The progress of the runs so far, which the monitor may ask for after they are gone.
  std::shared_ptr<Record> finished_ = std::make_shared<Record>();
};

}  // namespace thalweg
