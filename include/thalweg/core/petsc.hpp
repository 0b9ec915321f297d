// Ownership and errors of PETSc objects.
#pragma once

#include <petscvec.h>

#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace thalweg {

struct PetscFailure : std::runtime_error {
  using runtime_error::runtime_error;
};

inline void petsc_check(PetscErrorCode code) {
  if (code == 0) return;
  const char* general = nullptr;
#if PETSC_VERSION_GE(3, 25, 0)
  const char* specific = nullptr;
#else
  char* specific = nullptr;
#endif
  static_cast<void>(PetscErrorMessage(code, &general, &specific));
  throw PetscFailure(std::string{"PETSc: "} + (general != nullptr ? general : "error") + ": " +
                     specific);
}

/// Unless it runs already; and MPI too, as a lone process whatever its environment says. The first
/// object to be made calls this.
void start_petsc(const std::vector<std::string>& options = {});

/// For a library in another program: histories then take plain memory, and MPI is never started.
void do_without_petsc();
bool does_without_petsc();

/// Sole owner. Destruction must precede PetscFinalize.
template <class T, PetscErrorCode (*destroy)(T*)>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : raw_{std::exchange(other.raw_, nullptr)} {}
  ~Owned() { static_cast<void>(destroy(&raw_)); }

  T get() const noexcept { return raw_; }
  T* out() {
    start_petsc();
    return &raw_;
  }

 private:
  T raw_{};
};

using OwnedVec = Owned<Vec, VecDestroy>;

/// A PETSc vector over storage that outlives it.
inline OwnedVec wrap_vector(std::span<double> storage) {
  OwnedVec vector;
  petsc_check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(storage.size()),
                                    storage.data(), vector.out()));
  return vector;
}

}  // namespace thalweg
