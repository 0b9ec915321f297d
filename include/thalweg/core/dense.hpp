// Dense matrices, on BLAS and LAPACK.
#pragma once

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// Row by row.
struct Matrix {
  int rows = 0;
  int columns = 0;
  Vector values;

  Matrix() = default;
  Matrix(int rows, int columns)
      : rows{rows}, columns{columns}, values(static_cast<std::size_t>(rows) * columns) {}

  std::span<double> operator[](int row) {
    return std::span{values}.subspan(static_cast<std::size_t>(row) * columns, columns);
  }
  View operator[](int row) const {
    return View{values}.subspan(static_cast<std::size_t>(row) * columns, columns);
  }
};

/// Ranks share a node's cores, so a threaded BLAS would only fight them.
void use_one_blas_thread();

Vector multiply(const Matrix& matrix, View vector);

/// Adds the outer product of each of the first `count` rows to the lower triangle of `sum`.
void add_outer_products(Matrix& sum, const Matrix& rows, int count);
/// Copies the lower triangle to the upper.
void mirror_lower(Matrix& matrix);
/// The lower triangle of M'M.
Matrix gram_of_columns(const Matrix& matrix);

/// Replaces the lower triangle by F, where FF' is the matrix. False if it is not positive definite.
bool factor_cholesky(Matrix& matrix);
/// Replaces each row r by the solution of Fs = r.
void solve_rows(const Matrix& factor, Matrix& rows);
/// Replaces the first rows by G, where G'G is the matrix but for a remainder whose diagonal is
/// below the tolerance. Returns each row's pivot: the column from which on later rows are zero.
std::vector<int> factor_with_pivots(Matrix& matrix, double tolerance);

/// A square matrix with `bandwidth` diagonals on each side of the main one.
class BandMatrix {
 public:
  BandMatrix(int size, int bandwidth)
      : size_{size},
        bandwidth_{bandwidth},
        stride_{3 * bandwidth + 1},
        values_(static_cast<std::size_t>(size) * stride_),
        pivots_(size) {}

  void clear() { std::ranges::fill(values_, 0.0); }
  double& at(int row, int column) {
    return values_[static_cast<std::size_t>(column) * stride_ + 2 * bandwidth_ + row - column];
  }
  /// After this, it can only solve. Solutions with a singular matrix are not finite.
  void factor();
  Vector solve(Vector right_side) const { return solve("N", std::move(right_side)); }
  Vector solve_transposed(Vector right_side) const { return solve("T", std::move(right_side)); }

 private:
  Vector solve(const char* how, Vector right_side) const;

  int size_;
  int bandwidth_;
  int stride_;
  Vector values_;
  std::vector<int> pivots_;
};

}  // namespace thalweg
