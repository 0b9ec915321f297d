// A solved flow as a result has it.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Solves, and adds the flow at the requested times and gauges, and warnings about its ends.
void add_flow(const Model& model, const OutputRequest& output, Result& result);

/// The same for a model that may have no steps yet; it is given those that were taken.
void choose_steps_and_add_flow(Model& model, double cfl, const OutputRequest& output,
                               Result& result);

}  // namespace thalweg
