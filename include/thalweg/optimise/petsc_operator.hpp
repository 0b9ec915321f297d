// C++ code that PETSc calls back. Exceptions cannot pass through PETSc, so they wait outside it.
#pragma once

#include <petscmat.h>

#include <exception>
#include <functional>

#include "thalweg/core/petsc.hpp"
#include "thalweg/core/vectors.hpp"

namespace thalweg {

using OwnedMat = Owned<Mat, MatDestroy>;

Vector read_vector(Vec vector);
void write_vector(View values, Vec vector);

struct Callback {
  /// Runs `body`, and turns its exception into an error for PETSc.
  template <class Body>
  PetscErrorCode run_callback(Body body) noexcept {
    try {
      body();
      return PetscErrorCode{};
    } catch (...) {
      failure = std::current_exception();
      return PETSC_ERR_USER;
    }
  }

  std::exception_ptr failure;
};

/// Runs `call`, which enters PETSc. If a callback failed, its own exception comes out.
template <class Call>
auto guarded(std::initializer_list<const Callback*> callbacks, Call call) {
  try {
    return call();
  } catch (const PetscFailure&) {
    for (const Callback* callback : callbacks) {
      if (callback->failure) std::rethrow_exception(callback->failure);
    }
    throw;
  }
}

/// A symmetric matrix that is known by its products.
class PetscOperator : public Callback {
 public:
  PetscOperator(int size, std::function<Vector(View)> product);
  PetscOperator(const PetscOperator&) = delete;

  Mat matrix() const { return matrix_.get(); }

 private:
  static PetscErrorCode multiply(Mat matrix, Vec in, Vec out);

  std::function<Vector(View)> product_;
  OwnedMat matrix_;
};

}  // namespace thalweg
