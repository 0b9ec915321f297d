// Steady flow in finite volumes.
#pragma once

#include <optional>

#include "thalweg/flow/steady_state.hpp"
#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

class Newton;

/// A fixed point of the first-order step, found by Newton's method. A steady flow has no waves to
/// correct, so away from jumps it is the second-order step's too. Throws SolveError.
class SteadyFlow : public SteadyState {
 public:
  /// `solved` is that state, if it has been found before.
  SteadyFlow(const Channel& channel, double time, const double* solved = nullptr);
  SteadyFlow(const SteadyFlow&) = delete;

  AlignedVector push_forward(const Sensitivity& change) const override;
  void push_forward(const Directions& directions, Panel& changes) const override;
  void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const override;

 private:
  /// As Newton::Equations: what a step adds to the state.
  void drift(Vector& residual, NetworkMatrix* matrix);
  /// Of minus the drift, from the Jacobian as it was last computed.
  void assemble(NetworkMatrix& matrix) const;
  void solve(Newton& newton);
  /// A backward Euler step at this Courant number in every cell. False if it does not converge.
  bool step_implicitly(Newton& newton, double courant);
  /// Most flows are never differentiated, so it is left to the first derivative.
  void linearise() const;
  [[noreturn]] void refuse(const std::string& reason) const;

  Model model_;  // at that time alone
  StateLayout layout_;
  Stepper stepper_;
  Tick tick_;
  mutable StepJacobian jacobian_;
  mutable std::optional<NetworkMatrix> matrix_;
};

}  // namespace thalweg
