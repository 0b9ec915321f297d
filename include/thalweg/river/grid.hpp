// The cells of a reach.
#pragma once

#include "thalweg/core/vectors.hpp"
#include "thalweg/river/curve.hpp"

namespace thalweg {

/// A cell's values stand at its centre. Face f lies midway between centres f - 1 and f, so an
/// unequal cell's centre is not its middle; but that of an outer cell always is.
struct Grid {
  double x_min = 0;
  double x_max = 1;
  int cells = 0;
  Vector points = {};  // m: the centres of unequal cells; empty for equal ones

  /// With centres at these ascending places, and one more before the first and after the last.
  static Grid through(double x_min, double x_max, View places);

  bool is_even() const { return points.empty(); }
  double length() const { return x_max - x_min; }
  /// The mean length of a cell.
  double dx() const { return length() / cells; }
  double centre(int cell) const { return is_even() ? x_min + (cell + 0.5) * dx() : points[cell]; }
  Vector centres() const;
  double face(int f) const;
  /// Between the centres on either side of a face. At an end, it is that of the next face.
  double spacing(int f) const;
  double cell_length(int cell) const { return 0.5 * (spacing(cell) + spacing(cell + 1)); }
  double shortest() const;

  /// The two centres around x. In the outer half cells the weight extrapolates.
  Bracket locate(double x) const;
  /// With `factor` times the cells. Unequal ones keep their centres, but for the outer two.
  Grid refined(int factor) const;
};

}  // namespace thalweg
