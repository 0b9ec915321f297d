// The search along one hyperparameter.
#pragma once

#include <algorithm>
#include <utility>

#include "thalweg/core/number.hpp"

namespace thalweg {

/// A sweep over the hyperparameters that gains less, in -2 log of the evidence, is the last.
inline constexpr double negligible_gain = 0.5;
inline constexpr int most_sweeps = 6;

/// Minimises a smooth function of one logarithm, by parabolas through three points. `value` is
/// f(0) on entry, and the least found on return. Returns the move.
template <class Function>
double improve(Function f, double& value) {
  constexpr double probe = 0.4;
  constexpr double longest = 2;
  const double above = f(probe);
  const double below = f(-probe);
  const double bend = above + below - 2 * value;
  const double vertex =
      bend > 0 ? 0.5 * probe * (below - above) / bend : (above < below ? longest : -longest);
  const double move = std::clamp(vertex, -longest, longest);
  std::pair<double, double> best =
      std::min({std::pair{value, 0.0}, {above, probe}, {below, -probe}});
  if (abs(move) > 0.03) best = std::min(best, {f(move), move});
  value = best.first;
  return best.second;
}

}  // namespace thalweg
