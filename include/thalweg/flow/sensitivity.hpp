// A change of what an inversion can infer, or a gradient with respect to it.
#pragma once

#include <array>

#include "thalweg/core/vectors.hpp"
#include "thalweg/flow/model.hpp"

namespace thalweg {

struct Sensitivity {
  Vector bed;      // by cell
  Vector manning;  // by cell
  Vector inflow;   // by knot of the left end's discharge

  explicit Sensitivity(const Model& model)
      : bed(model.bed.size()),
        manning(model.manning.size()),
        inflow(model.left.discharge.values.size()) {}
};

/// Those that have a value for each cell.
inline constexpr std::array cell_inputs{&Sensitivity::bed, &Sensitivity::manning};

}  // namespace thalweg
