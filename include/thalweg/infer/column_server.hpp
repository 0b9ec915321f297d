// Forms columns of the Jacobian for an inversion that runs elsewhere.
#pragma once

#include "thalweg/infer/experiment.hpp"

namespace thalweg {

class ColumnServer {
 public:
  explicit ColumnServer(Problem problem);

  /// To a request of KeptJacobian: the entries, row by row. Empty if they would round differently
  /// here.
  Vector answer(const Record& request);

 private:
  Problem problem_;
  Experiment experiment_;
  std::unique_ptr<Predictor> predictor_;  // of the rigid model, and later of the whole one
  std::optional<Basis> basis_;
};

}  // namespace thalweg
