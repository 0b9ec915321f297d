// The flow that the boundary values of one time sustain, and its exact derivatives.
#pragma once

#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

/// A fixed point of the first-order step, found by Newton's method. A steady flow has no waves to
/// correct, so away from jumps it is the second-order step's too. Throws SolveError.
class SteadyFlow {
 public:
  SteadyFlow(const Channel& channel, double time);
  SteadyFlow(const SteadyFlow&) = delete;

  const AlignedVector& state() const { return state_; }
  /// The discharge through each face, as Stepper::advance gives it.
  const Vector& fluxes() const { return fluxes_; }
  AlignedVector push_forward(const Sensitivity& change) const;
  void push_forward(const Directions& directions, Panel& changes) const;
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
  [[noreturn]] void refuse(const std::string& reason) const;
  /// A backward Euler step at this Courant number in every cell, by Newton's method with a line
  /// search. False if it does not converge.
  bool step_implicitly(double courant);
  /// False if it does not converge.
  bool iterate();

  Model model_;  // at that time alone
  StateLayout layout_;
  Stepper stepper_;
  StepJacobian jacobian_;
  Tick tick_;
  AlignedVector state_;
  NetworkMatrix matrix_;
  std::vector<CellScale> scales_;
  Vector fluxes_;
};

}  // namespace thalweg
