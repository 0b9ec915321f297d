// Linear systems on a network: tridiagonal within each reach, with links across its nodes.
#pragma once

#include "thalweg/core/dense.hpp"
#include "thalweg/core/sparse.hpp"
#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/tridiagonal.hpp"

namespace thalweg {

/// The reaches are eliminated, which leaves a small dense system in the cells that are linked: the
/// Schur complement, by the Woodbury identity (Hager 1989). So loops need nothing more than trees.
class NetworkMatrix {
 public:
  /// The mesh must outlive it.
  explicit NetworkMatrix(const Mesh& mesh) : reaches{mesh.cells}, mesh_{mesh} {}

  /// After this, it can only solve. Solutions with a singular matrix are not finite.
  void factor();
  void solve(Vector& values) const;
  void solve(const Kernel& kernel, Panel& values) const;
  void solve_transposed(Vector& values) const;

  Tridiagonal reaches;  // whose blocks between two of them must be zero
  /// Beyond the band. Equations and unknowns are twice the cell, plus the field.
  std::vector<Link> links;

 private:
  /// Its place among the linked unknowns.
  int place_of(int unknown) const {
    return static_cast<int>(std::ranges::lower_bound(linked_, unknown) - linked_.begin());
  }
  /// The places of those in a reach.
  Stretch linked_of(const Reach& reach) const {
    return {place_of(2 * reach.first), place_of(2 * reach.cells().end())};
  }
  /// The rows of the reaches' inverse for the linked unknowns, in their columns.
  Matrix linked_inverse() const;

  const Mesh& mesh_;
  std::vector<int> linked_;  // ascending
  LuFactors complement_;
};

}  // namespace thalweg
