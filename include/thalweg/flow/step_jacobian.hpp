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

  /// Once it is computed, for panels of that precision.
  template <class Real>
  void round() {
    rounded_.take<Real>(
        stepper_.kernel(),
        {bands_[0], static_cast<std::size_t>(bands_[band_row(lateral_place, 0)] - bands_[0])});
    by_inputs.round<Real>(stepper_.kernel());
  }
  /// Multiplies changes of the state, for these cells.
  template <class Real>
  void multiply(Stretch cells, const PanelOf<Real>& changes, PanelOf<Real>& product) const {
    stepper_.kernel().panels<Real>().multiply_by_step(cells.first, cells.last,
                                                      rounded_.from<Real>(bands_[0]), bands_.stride,
                                                      changes.row(0), product.row(0));
    for (const auto& [equation, unknown, slope] : links)
      add_row(product.row(0, equation), slope, changes.row(0, unknown));
  }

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
  RoundedSlopes rounded_;
  std::vector<EndResponse> responses_;  // by port
};

}  // namespace thalweg
