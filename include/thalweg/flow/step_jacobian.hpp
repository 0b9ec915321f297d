// The whole Jacobian of one step, which is banded, from ten transposed steps.
#pragma once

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
  /// By an input that has a value for each cell.
  double by_input(Vector Sensitivity::*input, int field, int cell, int source) const {
    return (by_model_[colour(field, cell)].*input)[source];
  }
  /// By the left end's discharge during the step.
  double by_inflow(int field, int cell) const {
    return cell < 2 ? adjoints_[colour(field, cell)].inflow : 0;
  }

  /// Calls visit(field, cell, knot, slope) for the terms by the laterals' knots, at this time.
  template <class Visit>
  void for_each_lateral_entry(double time, Visit visit) const {
    stepper_.for_each_lateral_share(time, [&](int face, std::size_t knot, double share) {
      for (int cell = std::max(face - 2, 0); cell < std::min(face + 2, layout_.cells); ++cell) {
        for (const int field : {0, 1})
          visit(field, cell, knot, share * adjoints_[colour(field, cell)].by_lateral()[face]);
      }
    });
  }

  /// Calls visit(field, cell, source) for every entry of the band.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    for (const int field : {0, 1}) {
      for (int cell = 0; cell < layout_.cells; ++cell) {
        for (int source = std::max(cell - 2, 0); source <= std::min(cell + 2, layout_.cells - 1);
             ++source)
          visit(field, cell, source);
      }
    }
  }

  /// Multiplies a panel of changes of the state, for cells [first, last); see panel_columns.
  void multiply(int first, int last, const double* panel, double* product) const {
    stepper_.kernel().multiply_panel(first, last, rows_.data(), panel, product);
  }

 private:
  static int colour(int field, int cell) { return field * stencil + cell % stencil; }

  Stepper& stepper_;
  StateLayout layout_;
  std::vector<AlignedVector> seeds_;
  std::vector<StepAdjoint> adjoints_;
  std::vector<Sensitivity> by_model_;
  std::array<PullBackTask, colour_count> rows_{};
};

}  // namespace thalweg
