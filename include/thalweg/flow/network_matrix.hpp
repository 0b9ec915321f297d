// Linear systems on a network: tridiagonal within each reach, with links across its nodes.
#pragma once

#include "thalweg/core/dense.hpp"
#include "thalweg/core/sparse.hpp"
#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/tridiagonal.hpp"

namespace thalweg {

/// The reaches are eliminated, which leaves a sparse system in the cells that are linked: the
/// Schur complement, by the Woodbury identity (Hager 1989). So loops need nothing more than trees.
class NetworkMatrix {
 public:
  /// The mesh must outlive it.
  explicit NetworkMatrix(const Mesh& mesh) : reaches{mesh.cells}, mesh_{mesh} {}

  /// After this, it can only solve. Solutions with a singular matrix are not finite.
  void factor();
  void solve(Vector& values) const;
  /// Once it is factored, for panels of that precision.
  template <class Real>
  void round(const Kernel& kernel) {
    rounded_.take<Real>(kernel, reaches.values());
  }
  template <class Real>
  void solve(const Kernel& kernel, PanelOf<Real>& values) const;
  void solve_transposed(Vector& values) const;

  Tridiagonal reaches;  // whose blocks between two of them must be zero
  /// Beyond the band. Equations and unknowns are twice the cell, plus the field.
  std::vector<Link> links;

 private:
  void find_linked();
  /// The reaches' inverse among the linked unknowns. Row k has the k-th column of every reach.
  Matrix linked_inverse() const;

  const Mesh& mesh_;
  std::vector<Link> found_for_;  // the links that the next three are of
  std::vector<int> linked_;      // ascending
  std::vector<int> place_;       // of each unknown among those; -1 for the others
  std::vector<Part> mates_;      // of each of those: all that are in its reach
  SparseFactors complement_;
  RoundedSlopes rounded_;
};

}  // namespace thalweg
