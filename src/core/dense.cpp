#include "thalweg/core/dense.hpp"

#include <dlfcn.h>

// Fortran's matrices go column by column, so it sees ours transposed. Each letter argument has
// its length passed at the end.
extern "C" {
void dgemv_(const char*, const int*, const int*, const double*, const double*, const int*,
            const double*, const int*, const double*, double*, const int*, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpstrf_(const char*, const int*, double*, const int*, int*, int*, const double*, double*, int*,
             std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
}

namespace thalweg {
namespace {
constexpr double one = 1;
constexpr double zero = 0;
constexpr int unit_stride = 1;
}  // namespace

void use_one_blas_thread() {
  for (const char* name : {"openblas_set_num_threads", "MKL_Set_Num_Threads"}) {
    if (void* setter = dlsym(RTLD_DEFAULT, name)) reinterpret_cast<void (*)(int)>(setter)(1);
  }
}

Matrix Matrix::slice(Part part) const {
  Matrix some{part.count, columns};
  std::copy_n(values.begin() + std::ptrdiff_t{columns} * part.first, some.values.size(),
              some.values.begin());
  return some;
}

Vector multiply(const Matrix& matrix, View vector) {
  Vector product(matrix.rows);
  if (matrix.columns == 0) return product;
  dgemv_("T", &matrix.columns, &matrix.rows, &one, matrix.values.data(), &matrix.columns,
         vector.data(), &unit_stride, &zero, product.data(), &unit_stride, 1);
  return product;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result{matrix.columns, matrix.rows};
  for (int i = 0; i < matrix.rows; ++i) {
    for (int j = 0; j < matrix.columns; ++j) result[j][i] = matrix[i][j];
  }
  return result;
}

Vector multiply_transposed(const Matrix& matrix, View vector) {
  Vector product(matrix.columns);
  for (int i = 0; i < matrix.rows; ++i) add_scaled(product, vector[i], matrix[i]);
  return product;
}

Matrix multiply_transposed(const Matrix& a, const Matrix& b) {
  Matrix product{a.columns, b.columns};
  if (product.values.empty()) return product;
  dgemm_("N", "T", &b.columns, &a.columns, &a.rows, &one, b.values.data(), &b.columns,
         a.values.data(), &a.columns, &zero, product.values.data(), &b.columns, 1, 1);
  return product;
}

void subtract_products(Matrix& c, int first, const Matrix& a, Part some, int others) {
  constexpr double minus_one = -1;
  dgemm_("T", "N", &c.columns, &some.count, &a.columns, &minus_one, a[others].data(), &a.columns,
         a[some.first].data(), &a.columns, &one, c[first].data(), &c.columns, 1, 1);
}

void add_outer_products(Matrix& sum, const Matrix& rows, int count) {
  dsyrk_("U", "N", &sum.rows, &count, &one, rows.values.data(), &rows.columns, &one,
         sum.values.data(), &sum.rows, 1, 1);
}

void mirror_lower(Matrix& matrix) {
  for (int i = 0; i < matrix.rows; ++i) {
    for (int j = 0; j < i; ++j) matrix[j][i] = matrix[i][j];
  }
}

Matrix gram_of_columns(const Matrix& matrix) {
  Matrix gram{matrix.columns, matrix.columns};
  if (gram.rows == 0) return gram;
  dsyrk_("U", "N", &gram.rows, &matrix.rows, &one, matrix.values.data(), &matrix.columns, &zero,
         gram.values.data(), &gram.rows, 1, 1);
  return gram;
}

bool factor_cholesky(Matrix& matrix) {
  int failed = 0;
  if (matrix.rows > 0) dpotrf_("U", &matrix.rows, matrix.values.data(), &matrix.rows, &failed, 1);
  return failed == 0;
}

void solve_rows(const Matrix& factor, Matrix& rows) {
  if (factor.rows == 0) return;
  dtrsm_("L", "U", "T", "N", &factor.rows, &rows.rows, &one, factor.values.data(), &factor.rows,
         rows.values.data(), &rows.columns, 1, 1, 1, 1);
}

void solve_rows_twice(const Matrix& factor, Matrix& rows) {
  solve_rows(factor, rows);
  solve_rows_transposed(factor, rows);
}

void solve_rows_transposed(const Matrix& factor, Matrix& rows) {
  if (factor.rows == 0) return;
  dtrsm_("L", "U", "N", "N", &factor.rows, &rows.rows, &one, factor.values.data(), &factor.rows,
         rows.values.data(), &rows.columns, 1, 1, 1, 1);
}

std::vector<int> factor_with_pivots(Matrix& matrix, double tolerance) {
  const int size = matrix.rows;
  std::vector<int> pivots(size);
  Vector work(2 * static_cast<std::size_t>(size));
  int rank = 0;
  int deficient = 0;
  dpstrf_("L", &size, matrix.values.data(), &size, pivots.data(), &rank, &tolerance, work.data(),
          &deficient, 1);
  for (int& pivot : pivots) --pivot;
  for (int k = 0; k < rank; ++k) {
    std::ranges::copy(matrix[k], work.begin());
    for (int i = 0; i < size; ++i) matrix[k][pivots[i]] = i < k ? 0 : work[i];
  }
  pivots.resize(rank);
  return pivots;
}

}  // namespace thalweg
