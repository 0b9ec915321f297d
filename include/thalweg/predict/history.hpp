// A sequence of flow or adjoint states, held in PETSc vectors.
#pragma once

#include "thalweg/core/petsc.hpp"
#include "thalweg/core/vectors.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

class History {
 public:
  /// Each slot holds `parts` states.
  History(StateLayout layout, int slots, int parts = 1);
  History(History&&) = default;
  ~History();

  double* operator[](int slot) const {
    return starts_[slot / slots_per_vector_] + slot % slots_per_vector_ * slot_size_;
  }

  /// The first (0) or second (1) field of every slot, without padding: slot by cell.
  Vector field(int index) const;

 private:
  double* add_vector(std::size_t size);

  StateLayout layout_;
  int slots_;
  std::size_t slot_size_;
  int slots_per_vector_;
  std::vector<OwnedVec> vectors_;
  std::vector<double*> arrays_;  // held from VecGetArray
  std::vector<Vector> plain_;    // in their place, without PETSc
  std::vector<double*> starts_;  // their first aligned entries
};

}  // namespace thalweg
