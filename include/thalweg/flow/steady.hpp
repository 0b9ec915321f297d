// The flow that the first boundary values sustain, and its exact derivatives.
#pragma once

#include "thalweg/core/dense.hpp"
#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

/// A fixed point of the first-order step, found by Newton's method. A steady flow has no waves to
/// correct, so away from jumps it is the second-order step's too. Throws SolveError.
class SteadyFlow {
 public:
  explicit SteadyFlow(const Channel& channel);
  SteadyFlow(const SteadyFlow&) = delete;

  const AlignedVector& state() const { return state_; }
  /// The discharge through each face.
  const Vector& fluxes() const { return fluxes_; }
  AlignedVector push_forward(const Sensitivity& change) const;
  void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const;

 private:
  struct CellScale {
    double area;       // m^2
    double discharge;  // m^3/s
    double crossing;   // the steps that a wave takes through it
  };

  /// What a step adds to a state: area and discharge, cell by cell.
  Vector drift(const AlignedVector& state);
  void measure_cells();
  /// Of a drift or a correction, by cell, relative to the flow there.
  Vector sizes_of(View change, bool is_drift) const;
  /// The matrix of an implicit step, in which waves cross each cell this many times.
  void factor(View crossings);
  AlignedVector corrected(View correction) const;
  void solve();
  /// False if it does not converge.
  bool iterate();
  /// Calls visit(field, cell, input, its index, slope) for what the model does to the drift.
  template <class Visit>
  void for_each_input_entry(Visit visit) const;

  Bracket inflow_;  // the start, among the knots of the original inflow
  Model model_;     // with its ends frozen
  StateLayout layout_;
  Stepper stepper_;
  StepJacobian jacobian_;
  Tick tick_;
  AlignedVector state_;
  BandMatrix matrix_;
  std::vector<CellScale> scales_;
  Vector fluxes_;
};

}  // namespace thalweg
