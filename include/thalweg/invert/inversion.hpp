// One inversion, from its problem to its result.
#pragma once

#include "thalweg/infer/search.hpp"
#include "thalweg/infer/whole_fit.hpp"

namespace thalweg {

/// With the fits that it took.
struct Inversion {
  /// Throws SolveError if the first guess or the twin's truth cannot be solved.
  Inversion(Problem given, Monitor own);
  Inversion(const Inversion&) = delete;

  Problem problem;
  UnknownSpace space;
  Monitor monitor;
  Experiment experiment;
  Runs runs;
  Search search;
  WholeFit best;
  Result result;
};

inline Result invert(Problem problem, Monitor monitor = {}) {
  return std::move(Inversion{std::move(problem), std::move(monitor)}.result);
}

}  // namespace thalweg
