// The kinds of unknown. Each is described once, in unknowns.cpp.
#pragma once

#include "thalweg/bayes/prior.hpp"
#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"
#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

struct Unknown {
  Parameter parameter;  // its size, transform and derivative
  PriorField prior;
  Estimate Result::*output;
  double scale = 1;  // a large change, after the transform, like the bounds
  Vector lower = {};
  Vector upper = {};
  int stiff_ends = 0;               // how many values at each end act on the whole flow
  double rescale_after = HUGE_VAL;  // a move that changes the objective's curvature much
};

/// A problem's unknowns, in one vector.
struct UnknownSpace {
  explicit UnknownSpace(const Problem& problem);

  /// Broad, about the first guess.
  Prior first_prior() const;
  bool needs_rescaling(View origin, View x) const;

  std::vector<Unknown> unknowns;
  ParameterMap columns;
  Vector first_guess;
  Domain domain;
};

/// Without solving for the start.
int count_unknowns(const Problem& problem);

}  // namespace thalweg
