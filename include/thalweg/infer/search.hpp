// The best of several starts. Critical flow and waves that arrive late give the misfit false
// minima, so a fit that may be in one is tried again, led in by an easier problem.
#pragma once

#include "thalweg/infer/continuation.hpp"
#include "thalweg/infer/runs.hpp"

namespace thalweg {

/// All that it is given must outlive it.
class Search {
 public:
  Search(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
         Runs& runs);
  Search(const Search&) = delete;

  std::unique_ptr<Attempt> best;
  std::unique_ptr<Attempt> rival;  // another minimum that fits about as well, or null
  double rival_share = 0;          // of the posterior

  /// The best one's stop and log.
  Result result() const;

 private:
  void try_from(const ContinuationStart& continuation);
  std::unique_ptr<Attempt> start_again(const ContinuationStart& continuation, Vector x);
  void compare(std::unique_ptr<Attempt> other, bool may_confirm);

  const Problem& problem_;
  const Experiment& experiment_;
  const UnknownSpace& space_;
  Runs& runs_;
  Problem later_;  // of the further starts
  int starts_ = 1;
  int confirmations_ = 0;  // starts that found the best minimum again
};

}  // namespace thalweg
