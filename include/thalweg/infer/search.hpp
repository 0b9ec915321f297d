// The best of several starts. Critical flow and waves that arrive late give the misfit false
// minima, so a fit that may be in one is tried again, led in by an easier problem.
#pragma once

#include "thalweg/infer/attempt.hpp"
#include "thalweg/infer/continuation.hpp"

namespace thalweg {

/// All that it is given must outlive it.
class Search {
 public:
  Search(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
         const Monitor& monitor);
  Search(const Search&) = delete;

  std::unique_ptr<Attempt> best;
  std::unique_ptr<Attempt> rival;  // another minimum that fits about as well, or null
  double rival_share = 0;          // of the posterior

  /// The best one's stop and log.
  Result result() const;

 private:
  /// The next in turn, whose progress joins that of those before it.
  std::unique_ptr<Attempt> run(const Problem& problem, const Experiment& experiment,
                               const Vector& start, ColumnHelpers* helpers);
  void try_from(const ContinuationStart& continuation);
  std::unique_ptr<Attempt> start_again(const ContinuationStart& continuation, Vector x);
  void compare(std::unique_ptr<Attempt> other, bool may_confirm);

  const Problem& problem_;
  const Experiment& experiment_;
  const UnknownSpace& space_;
  const Monitor& monitor_;
  Problem later_;  // of the further starts
  int runs_ = 0;
  int starts_ = 1;
  int confirmations_ = 0;  // starts that found the best minimum again
  Record finished_;        // the progress of the runs so far
};

}  // namespace thalweg
