// Forms columns of the Jacobian for an inversion that runs elsewhere.
#pragma once

#include "thalweg/infer/experiment.hpp"

namespace thalweg {

class ColumnServer {
 public:
  explicit ColumnServer(const Problem& problem);

  /// To a request of KeptJacobian: the entries, row by row. Empty if they would round differently
  /// here.
  Vector answer(const Record& request);

 private:
  Experiment experiment_;
  Predictor predictor_;
  Basis basis_;
};

}  // namespace thalweg
