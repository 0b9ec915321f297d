// A change of what an inversion can infer, or a gradient with respect to it.
#pragma once

#include "thalweg/flow/model.hpp"

namespace thalweg {

struct Sensitivity {
  std::vector<double> bed;      // by cell
  std::vector<double> manning;  // by cell
  std::vector<double> inflow;   // by knot of the left end's discharge

  explicit Sensitivity(const Model& model)
      : bed(model.bed.size()),
        manning(model.manning.size()),
        inflow(model.left.discharge.values.size()) {}
};

}  // namespace thalweg
