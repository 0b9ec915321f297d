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

}  // namespace thalweg
