// The map from a model to its predicted observations, and its derivatives.
#pragma once

#include <optional>

#include "thalweg/flow/adjoint_continuous.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/inverse/history.hpp"
#include "thalweg/inverse/sampler.hpp"

namespace thalweg {

struct Work {
  long forward_solves = 0;
  long adjoint_solves = 0;
};

/// Reads the model anew at each prediction; its grids must stay. Derivatives are those of the last
/// prediction that kept its states.
class FlowMap {
 public:
  FlowMap(const Model& model, const Observations& observations, Work& work);

  enum class Keep { nothing, states };
  /// Throws SolveError.
  Vector predict(Keep keep);

  /// The gradient of seeds . prediction, by the continuous adjoint. `adjoints` may be null.
  Sensitivity pull_back_continuous(View seeds, AdjointEnds ends, bool initial_term,
                                   const History* adjoints);

  const History& states() const { return *states_; }

 private:
  const Model& model_;
  std::size_t rows_;
  Work& work_;
  Sampler sampler_;
  Stepper stepper_;
  std::optional<History> states_;
};

}  // namespace thalweg
