// The data near a point, condensed to a few independent linear measurements of the unknowns.
#pragma once

#include "thalweg/bayes/local_posterior.hpp"

namespace thalweg {

/// measured = G (x - the prior's centre) + unit noise, where G'G is the Hessian, or a low-rank
/// approximation of it. On a long river most of the data is `local`, and G has only the rest.
struct LinearData {
  /// Leaves out what is negligible beside the prior.
  LinearData(const Linearisation& data, View x, const Prior& prior);
  /// None yet.
  explicit LinearData(int unknowns) : sensitivity{unknowns, 1}, measured(1) {}

  /// Adds a measurement.
  void add(View row, double value);
  /// Leaves these unknowns out, for the variances that the rest would have if those were known.
  void take_as_known(Part unknowns) { scale(unknowns, 0); }
  /// Multiplies their effect on the data.
  void scale(Part unknowns, double factor);

  /// Of a posterior, as a Piecework has it. Only a long river's repays sharing.
  double cost() const { return local ? 100.0 * sensitivity.rows : 0; }
  int rank() const { return sensitivity.columns; }

  Matrix sensitivity;  // G': one column per measurement
  Vector measured;
  std::optional<LocalData> local;
  double removable = 0;       // twice the fall of the misfit that they alone would bring
  bool is_truncated = false;  // the rank ran out before the data did
};

}  // namespace thalweg
