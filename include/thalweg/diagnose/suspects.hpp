// The ordinary mistakes that could have spoilt a fit.
#pragma once

#include "thalweg/infer/attempt.hpp"

namespace thalweg {

struct Suspect {
  /// The problem without the mistake, or with its size left to be inferred as the last bias.
  Problem mended;
  /// Names the mistake, its size and its fix, from a fit of that problem.
  std::function<std::string(const Inputs& fitted)> describe;
  /// The sum of the logarithms of the factors that mending it puts on the observed values.
  double log_scale = 0;
  bool frees_an_error = false;  // of an input, which is then the last unknown
};

/// Whether the group's residuals are more than noise.
bool is_poor(const OuterLoop& fit, const ErrorGroup& group);

/// The few that a look at the residuals, which needs no further fit, leaves in question.
std::vector<Suspect> find_suspects(OuterLoop& fit, const Experiment& experiment);

/// The key of the bound that holds an n back; or null.
const char* binding_bound(const OuterLoop& fit);

/// It blames this key.
Suspect without_manning_bounds(Problem problem, const std::string& key);

}  // namespace thalweg
