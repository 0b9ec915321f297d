// The whole Jacobian of one step, which is banded, from ten transposed steps.
#pragma once

#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

/// A field is 0 for the area and 1 for the discharge. Rows are cells after the step, and `source`
/// is a cell before it, at most two cells away.
class StepJacobian {
 public:
  explicit StepJacobian(Stepper& stepper);
  void compute(const double* state, Tick tick);

  double by_state(int field, int cell, int source_field, int source) const {
    return adjoints_[colour(field, cell)].state[layout_.index(source_field, source)];
  }
  /// `inflow` places the step among the knots of the left end's discharge.
  const InputSlopes& by_inputs(const InputChoice& chosen, Bracket inflow);

  /// Multiplies changes of the state, for these cells.
  void multiply(Stretch cells, const Panel& changes, Panel& product) const {
    stepper_.kernel().panels.multiply_by_step(cells.first, cells.last, rows_.data(), changes.row(0),
                                              product.row(0));
  }

 private:
  static int colour(int field, int cell) { return field * stencil + cell % stencil; }

  Stepper& stepper_;
  StateLayout layout_;
  std::vector<AlignedVector> seeds_;
  std::vector<StepAdjoint> adjoints_;
  Tick tick_{};
  Sensitivity by_model_;
  InputSlopes by_inputs_;
  std::array<PullBackTask, colour_count> rows_{};
};

}  // namespace thalweg
