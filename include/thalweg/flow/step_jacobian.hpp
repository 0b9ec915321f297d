// The whole Jacobian of one step, which is banded but for the links across nodes.
#pragma once

#include "thalweg/flow/stepper.hpp"

namespace thalweg {

/// A field is 0 for the area and 1 for the discharge. Rows are cells after the step, and `source`
/// is a cell before it, at most two cells away.
class StepJacobian {
 public:
  explicit StepJacobian(Stepper& stepper);
  void compute(const double* state, Tick tick, const InputChoice& chosen = {});

  double by_state(int field, int cell, int source_field, int source) const {
    return bands_[row_of(source_field * stencil, field, cell, source)][cell];
  }

  /// Multiplies changes of the state, for these cells.
  void multiply(Stretch cells, const Panel& changes, Panel& product) const;

  std::vector<Link> links;
  InputSlopes by_inputs;  // the chosen ones

 private:
  /// The first place of the band by the side inflow, which follows those by the state.
  static constexpr int lateral_place = 2 * stencil;

  static int row_of(int first_place, int field, int cell, int source) {
    return band_row(first_place + source - cell + stencil / 2, field);
  }
  void add_nodes();
  void add_laterals(Tick tick, const InputChoice& chosen);

  Stepper& stepper_;
  PaddedRows bands_;
  std::vector<EndResponse> responses_;  // by port
};

}  // namespace thalweg
