#include "thalweg/predict/history.hpp"

#include <memory>

namespace thalweg {

History::History(StateLayout layout, int slots, int parts)
    : layout_{layout},
      slots_{slots},
      slot_size_{parts * layout.size()},
      // PETSc's indices have 32 bits, and a vector is zeroed in one uninterruptible call.
      slots_per_vector_{static_cast<int>(std::max<std::size_t>(1, (1U << 24U) / slot_size_))} {
  for (int first = 0; first < slots; first += slots_per_vector_) {
    const std::size_t used = std::min(slots_per_vector_, slots - first) * slot_size_;
    void* start = does_without_petsc() ? plain_.emplace_back(used + padding).data()
                                       : add_vector(used + padding);
    std::size_t space = (used + padding) * sizeof(double);
    starts_.push_back(static_cast<double*>(
        std::align(padding * sizeof(double), used * sizeof(double), start, space)));
  }
}

double* History::add_vector(std::size_t size) {
  OwnedVec& vector = vectors_.emplace_back();
  petsc_check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(size), vector.out()));
  petsc_check(VecGetArray(vector.get(), &arrays_.emplace_back()));
  return arrays_.back();
}

History::~History() {
  for (std::size_t i = 0; i < arrays_.size(); ++i) {
    static_cast<void>(VecRestoreArray(vectors_[i].get(), &arrays_[i]));
  }
}

Vector History::field(int index) const {
  Vector values;
  for (int slot = 0; slot < slots_; ++slot) {
    const double* first =
        index == 0 ? layout_.area((*this)[slot]) : layout_.discharge((*this)[slot]);
    values.insert(values.end(), first, first + layout_.cells);
  }
  return values;
}

}  // namespace thalweg
