// The flow that the boundary values of one time sustain, by either method, with its derivatives.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/directions.hpp"

namespace thalweg {

class SteadyState {
 public:
  virtual ~SteadyState() = default;

  const AlignedVector& state() const { return state_; }
  /// The discharge through each face, as Stepper::advance gives it; empty between sections.
  const Vector& fluxes() const { return fluxes_; }
  virtual AlignedVector push_forward(const Sensitivity& change) const = 0;
  virtual void push_forward(const Directions& directions, Panel& changes) const = 0;
  virtual void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const = 0;

 protected:
  AlignedVector state_;
  Vector fluxes_;
};

/// These throw SolveError. The first takes the model's own method, and may be given the state
/// that it found before.
std::unique_ptr<const SteadyState> steady_state(const Channel& channel, double time,
                                                const double* solved = nullptr);
std::unique_ptr<const SteadyState> standard_step(const Channel& channel, double time);

/// Of its cells, laterals, nodes and structures.
InputChoice all_inputs(const Model& model);

}  // namespace thalweg
