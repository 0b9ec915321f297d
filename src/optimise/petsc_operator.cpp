#include "thalweg/optimise/petsc_operator.hpp"

namespace thalweg {

Vector read_vector(Vec vector) {
  PetscInt size = 0;
  const double* entries = nullptr;
  petsc_check(VecGetLocalSize(vector, &size));
  petsc_check(VecGetArrayRead(vector, &entries));
  Vector values(entries, entries + size);
  petsc_check(VecRestoreArrayRead(vector, &entries));
  return values;
}

void write_vector(View values, Vec vector) {
  double* entries = nullptr;
  petsc_check(VecGetArray(vector, &entries));
  std::ranges::copy(values, entries);
  petsc_check(VecRestoreArray(vector, &entries));
}

PetscOperator::PetscOperator(int size, std::function<Vector(View)> product)
    : product_{std::move(product)} {
  petsc_check(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, this, matrix_.out()));
  // From PETSc 3.24 this type is called PetscErrorCodeFn, a name that meant another before.
  petsc_check(
      MatShellSetOperation(matrix_.get(), MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
  petsc_check(MatSetOption(matrix_.get(), MAT_SYMMETRIC, PETSC_TRUE));
}

PetscErrorCode PetscOperator::multiply(Mat matrix, Vec in, Vec out) {
  PetscOperator* self = nullptr;
  if (const PetscErrorCode error = MatShellGetContext(matrix, static_cast<void*>(&self)))
    return error;
  return self->run_callback([&] { write_vector(self->product_(read_vector(in)), out); });
}

}  // namespace thalweg
