// The errors that rows have in common. Those in one stretch of the river share one, which fades in
// time. Kalman's filter takes from each row what the rows before it tell of that error.
#pragma once

#include "thalweg/bayes/correlation.hpp"
#include "thalweg/core/dense.hpp"

namespace thalweg {

class Remainder {
 public:
  /// Gives these rows errors in common, as far as they are correlated in both time and space. By
  /// row of the data, `sizes` are those of the residuals, and `weights` the inverse variances of
  /// their own errors.
  void share(const Observations& data, std::span<const int> rows, Correlation correlation,
             View sizes, View weights);
  int stretches() const { return stretches_; }

  /// Leaves each row with an independent error, of the size of its own; and the transpose.
  Vector whiten(View values) const;
  Vector whiten_transposed(Vector values) const;
  /// The same for the next row of a matrix. `shared` has a row for each stretch, of zeros at first.
  void whiten_row(std::size_t row, std::span<double> entries, Matrix& shared) const;
  /// What it adds to the logarithm of the determinant of the rows' covariance.
  double log_determinant() const;

 private:
  struct Step {
    int stretch = -1;     // if it shares nothing
    double memory = 0;    // what is left of the stretch's error since its last row
    double size = 0;      // of that error in this row
    double gain = 0;      // what the row's news tells of it
    double shrinking = 1; // of the news, to the size of the row's own error
  };

  std::vector<Step> steps_;  // by row; empty if none shares anything
  int stretches_ = 0;
};

}  // namespace thalweg
