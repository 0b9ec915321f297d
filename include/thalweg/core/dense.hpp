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
  /// A copy of these rows.
  Matrix slice(Part part) const;
  /// It loses its last rows, or gains zeros.
  void resize(int count) { values.resize(static_cast<std::size_t>(rows = count) * columns); }
};

/// Ranks share a node's cores, so a threaded BLAS would only fight them.
void use_one_blas_thread();

Matrix transposed(const Matrix& matrix);
Vector multiply(const Matrix& matrix, View vector);

/// M'v, and A'B.
Vector multiply_transposed(const Matrix& matrix, View vector);
Matrix multiply_transposed(const Matrix& a, const Matrix& b);

/// Takes from the rows of C, from `first` on, the products of some rows of A with others. Those
/// start at `others`, and are as many as C has columns.
void subtract_products(Matrix& c, int first, const Matrix& a, Part some, int others);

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
/// The same for F's = r, and for FF's = r.
void solve_rows_transposed(const Matrix& factor, Matrix& rows);
void solve_rows_twice(const Matrix& factor, Matrix& rows);
/// Replaces the first rows by G, where G'G is the matrix but for a remainder whose diagonal is
/// below the tolerance. Returns each row's pivot: the column from which on later rows are zero.
std::vector<int> factor_with_pivots(Matrix& matrix, double tolerance);

}  // namespace thalweg
