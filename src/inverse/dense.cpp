#include "thalweg/inverse/dense.hpp"

#include <dlfcn.h>

// Fortran's matrices go column by column, so it sees ours transposed. Each letter argument has
// its length passed at the end.
extern "C" {
void dgemv_(const char*, const int*, const int*, const double*, const double*, const int*,
            const double*, const int*, const double*, double*, const int*, std::size_t);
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

Vector multiply(const Matrix& matrix, View vector) {
  Vector product(matrix.rows);
  dgemv_("T", &matrix.columns, &matrix.rows, &one, matrix.values.data(), &matrix.columns,
         vector.data(), &unit_stride, &zero, product.data(), &unit_stride, 1);
  return product;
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

}  // namespace thalweg
