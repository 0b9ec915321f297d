// The choice between explicit and implicit steps, and of the lengths of implicit ones.
#pragma once

#include <optional>

#include "thalweg/flow/march.hpp"

namespace thalweg {

struct StepWishes {
  double cfl = 0.8;
  Vector instants;  // s, ascending: when the flow is read. A step ends there if that costs little
  Vector corners;   // s, ascending: where an input may bend later on. A step always ends there
};

/// The state before is still there during a call.
using FlowVisitor = std::function<void(double time, const double* state)>;

/// Solves in implicit steps, each as long as the accuracy allows. Returns nothing where explicit
/// steps suit the flow better, or are asked for. Of several events, `visit` is shown nothing.
std::optional<TimeGrid> try_implicit_steps(Stepper& stepper, const Start& start,
                                           const StepWishes& wishes, const FlowVisitor& visit);

/// The model's own time grid if its step is fixed. Otherwise this costs a solve or two.
TimeGrid choose_steps(const Model& model, const StepWishes& wishes);

/// The model's, or the default for its cells.
double step_accuracy(const Model& model);

}  // namespace thalweg
