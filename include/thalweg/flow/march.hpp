// A flow from its start to its end, and the choice of the time step.
#pragma once

#include <functional>

#include "thalweg/flow/start.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

inline constexpr int max_steps = 1'000'000'000;

/// Takes step `step` of the model's time grid, and returns its Courant number.
/// Throws StepTooLong above 1.
double advance_checked(Stepper& stepper, const double* from, double* to, int step);

/// Throws SolveError unless the state is finite.
void require_finite(const StateLayout& layout, const double* state);

using StateVisitor = std::function<void(int step, const double* state)>;

/// Shows every state to `visit`, the first included. Returns the largest Courant number.
double march(Stepper& stepper, AlignedVector state, const StateVisitor& visit);
double march(const Model& model, const StateVisitor& visit);

/// The step count that gives the Courant number `cfl` in the initial state.
int steps_for_start(const Model& model, double cfl);

/// The step count that keeps the Courant number near `cfl` throughout. It costs one solve, and
/// more if there may be a front.
int steps_for_run(const Model& model, double cfl);

}  // namespace thalweg
