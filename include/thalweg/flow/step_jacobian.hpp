// The whole Jacobian of one step, which is banded.
#pragma once

#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

/// A field is 0 for the area and 1 for the discharge. Rows are cells after the step, and `source`
/// is a cell before it, at most two cells away.
class StepJacobian {
 public:
  explicit StepJacobian(Stepper& stepper);
  /// `inflow` places the step among the knots of the left end's discharge.
  void compute(const double* state, Tick tick, const InputChoice& chosen = {}, Bracket inflow = {});

  double by_state(int field, int cell, int source_field, int source) const {
    return entry(source_field * stencil, field, cell, source);
  }

  /// Multiplies changes of the state, for these cells.
  void multiply(Stretch cells, const Panel& changes, Panel& product) const {
    stepper_.kernel().panels.multiply_by_step(cells.first, cells.last, bands_[0], bands_.stride,
                                              changes.row(0), product.row(0));
  }

  InputSlopes by_inputs;  // the chosen ones

 private:
  /// The first place of the band by the side inflow, which follows those by the state.
  static constexpr int lateral_place = 2 * stencil;

  double entry(int first_place, int field, int cell, int source) const {
    return bands_[band_row(first_place + source - cell + stencil / 2, field)][cell];
  }
  void add_end_rise(const BoundarySide& end);
  void add_laterals(Tick tick);

  Stepper& stepper_;
  PaddedRows bands_;
  BandTask task_{};
};

}  // namespace thalweg
