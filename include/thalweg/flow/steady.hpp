// The flow that the first boundary values sustain, and its exact derivatives.
#pragma once

#include "thalweg/core/dense.hpp"
#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

/// A fixed point of the first-order step, found by Newton's method. A steady flow has no waves to
/// correct, so away from jumps it is the second-order step's too. Throws SolveError.
class SteadyFlow {
 public:
  explicit SteadyFlow(const Model& model);
  SteadyFlow(const SteadyFlow&) = delete;

  const AlignedVector& state() const { return state_; }
  AlignedVector push_forward(const Sensitivity& change) const;
  void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const;

 private:
  /// What a step adds to a state: area and discharge, cell by cell.
  Vector drift(const AlignedVector& state);
  /// The size of a drift or a correction, relative to the flow's.
  double size_of(View change) const;
  /// Factors 1 / steps + I - the step's Jacobian: an implicit step of that many steps.
  void factor(double steps);
  AlignedVector corrected(View correction) const;
  /// Corrects the state and its drift, and returns by what factor that has fallen.
  double take_step(View correction, Vector& residual, bool shortens);
  void solve();

  Bracket inflow_;  // the start, among the knots of the original inflow
  Model model_;     // with its ends frozen
  StateLayout layout_;
  Stepper stepper_;
  StepJacobian jacobian_;
  Tick tick_;
  AlignedVector state_;
  BandMatrix matrix_;
};

}  // namespace thalweg
