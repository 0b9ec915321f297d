// The changes of the unknowns that a Jacobian has columns for.
#pragma once

#include "thalweg/core/dense.hpp"
#include "thalweg/predict/parameter_map.hpp"
#include "thalweg/predict/stretches.hpp"

namespace thalweg {

/// One per unknown; but a profile with more cells than `splines` has that many cubic B-splines,
/// shared out among the reaches. The data is then taken to depend on the profile's least-squares
/// fit by those alone. With stretches, a profile has a column for each cell of each colour in their
/// place, and only LocalRows knows what the rows of such a Jacobian mean.
class Basis {
 public:
  Basis(const ParameterMap& columns, int splines, const Stretches* stretches = nullptr);

  int splines() const { return splines_; }
  int count() const { return static_cast<int>(members_.size()); }
  bool is_whole() const { return fit_.values.empty(); }
  /// The column of an unknown that has its own, or that of its colour.
  int column_of(int unknown) const { return column_of_[unknown]; }
  /// The count of the columns of the unknowns before a parameter's first one, or before the end.
  int columns_before(int unknown) const {
    return unknown == unknowns_ ? count() : column_of(unknown);
  }

  Vector direction(int column) const;
  /// The coefficients that fit a change of the unknowns.
  Vector reduce(View change) const;
  /// A gradient or a Hessian by those coefficients, as one by the unknowns.
  Vector expand(View gradient) const;
  Matrix expand(Matrix hessian) const;

 private:
  struct Member {
    int first;  // unknown
    Vector values;
  };

  void add_own(int unknown);
  void add_profile(int first, const Grid& grid, int splines);
  void add_colours(Part values, const Colouring& colouring);

  int splines_;
  int unknowns_;
  std::vector<Member> members_;
  std::vector<int> column_of_;
  Matrix fit_;  // column by unknown; empty if that is the identity
};

}  // namespace thalweg
