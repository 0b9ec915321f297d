// Further starts of a fit: where they begin, and the easier problems that lead them in.
#pragma once

#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

struct ContinuationStart {
  enum class From {
    guess,
    sill,  // the guess, with a control where the observed surface falls and its own does not
    best   // smoothed
  };
  From from = From::guess;
  double lowering = 0;  // of the start, in depths. If above 0, log n rises by as much
  int splines = judged::first_splines;  // of the bed, at first
  bool trusts_all_rows = false;         // for a narrow crest can pass for a few blunders

  /// The unknowns, or none if the data suggests no such start. `time` suits the first guess.
  Vector start(const OuterLoop& best, const TimeGrid& time) const;
  Problem eased(Problem problem) const;
};

/// The origins take turns. With each round the guess is deeper, and the bed has more splines.
ContinuationStart further_start(int number);

}  // namespace thalweg
