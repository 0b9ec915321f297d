// A flow from its start to its end, and the count of explicit steps.
#pragma once

#include <functional>

#include "thalweg/flow/integrator.hpp"

namespace thalweg {

inline constexpr int max_steps = 1'000'000'000;

/// Throws SolveError unless the state is finite.
void require_finite(const StateLayout& layout, const double* state);

using StateVisitor = std::function<void(int step, const double* state)>;

/// Shows every state to `visit`, the first included; the one before it is still there then. Returns
/// the largest Courant number.
double march(Integrator& integrator, const Start& start, const StateVisitor& visit);
double march(const Model& model, const StateVisitor& visit);

/// The fastest wave [m/s] in a state.
double fastest_wave(Stepper& stepper, const double* state, double time);

/// The step count that gives the Courant number `cfl` in the initial state.
int steps_for_start(const Model& model, double cfl);

/// The step count that keeps the Courant number near `cfl` throughout. It costs one solve, and
/// more if there may be a front.
int steps_for_run(const Model& model, double cfl);

}  // namespace thalweg
