// Sparse linear systems whose unknowns lie along a river.
#pragma once

#include <memory>

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// An entry of a matrix. Those of one place add up.
struct Link {
  int equation;
  int unknown;
  double slope;
};

/// By KLU (Davis and Palamadai Natarajan 2010), which was made for networks.
class SparseFactors {
 public:
  /// The order of elimination is kept for as long as the entries have the same places.
  void factor(int size, std::span<const Link> entries);

  /// Each replaces the right sides by the solutions; `columns` of them lie side by side. Those of a
  /// singular matrix are not finite.
  void solve(std::span<double> sides, int columns = 1) const;
  void solve_transposed(std::span<double> sides) const;

 private:
  struct Pattern;

  std::shared_ptr<Pattern> pattern_;
  std::shared_ptr<void> factors_;  // null if the matrix is singular
};

}  // namespace thalweg
