// The cells of a channel.
#pragma once

#include <vector>

#include "thalweg/river/curve.hpp"

namespace thalweg {

/// Uniform cells. Face f lies between cells f - 1 and f.
struct Grid {
  double x_min = 0;
  double x_max = 1;
  int cells = 0;

  double length() const { return x_max - x_min; }
  double dx() const { return length() / cells; }
  double centre(int cell) const { return x_min + (cell + 0.5) * dx(); }
  std::vector<double> centres() const;
  /// The two centres around x. In the outer half cells the weight extrapolates.
  Bracket locate(double x) const;
};

}  // namespace thalweg
