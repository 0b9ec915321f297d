// The inverse covariance of the rows' errors, near some residuals.
#pragma once

#include "thalweg/bayes/remainder.hpp"
#include "thalweg/predict/jacobian_sweep.hpp"

namespace thalweg {

/// It is R'R, where R whitens the rows and then multiplies each row by its root.
struct Weighting {
  Vector root_times(View change) const;
  Vector root_transposed_times(View white) const;
  Vector times(View change) const { return root_transposed_times(root_times(change)); }
  /// Takes the rows of a matrix M in any order, and shows those of RM.
  RowVisitor root_times_rows(RowVisitor visit) const;

  Vector roots;
  const Remainder& remainder;
};

}  // namespace thalweg
