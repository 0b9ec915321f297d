// The flow over a known bed, as a result.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Its cells, width, bed, n and step count.
void add_channel(const Model& model, Result& result);

/// These solve, and read the flow at the requested times and gauges.
FlowFields flow_fields(const Model& model, const OutputRequest& output);
void add_flow(const Model& model, const OutputRequest& output, Result& result);

/// Chooses the step unless it is fixed, and solves. Throws SolveError.
Result simulate(const Problem& problem);

}  // namespace thalweg
