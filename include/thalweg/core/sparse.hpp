// Sparse linear systems whose unknowns lie along a river.
#pragma once

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// An entry of a matrix. Those of one place add up.
struct Link {
  int equation;
  int unknown;
  double slope;
};

/// Equations and unknowns are ordered breadth first (Cuthill and McKee 1969), so the band is as
/// wide as the reaches that run side by side are many. LAPACK factors it with pivots.
class BandedFactors {
 public:
  BandedFactors() = default;
  BandedFactors(int size, std::span<const Link> entries);

  /// Each replaces the right sides by the solutions; `columns` of them lie side by side. Those of a
  /// singular matrix are not finite.
  void solve(std::span<double> sides, int columns = 1) const {
    solve("N", rows_, columns_, sides, columns);
  }
  void solve_transposed(std::span<double> sides) const { solve("T", columns_, rows_, sides, 1); }

 private:
  void order(std::span<const Link> entries);
  void solve(const char* transposition, const std::vector<int>& from, const std::vector<int>& to,
             std::span<double> sides, int columns) const;

  int size_ = 0;
  int below_ = 0;  // diagonals
  int above_ = 0;
  int stride_ = 0;
  std::vector<int> rows_;     // of the equations
  std::vector<int> columns_;  // of the unknowns
  std::vector<int> pivots_;
  Vector band_;
};

}  // namespace thalweg
