// The flow over a known bed, as a result.
#pragma once

#include "thalweg/core/record.hpp"
#include "thalweg/inverse/problem.hpp"

namespace thalweg {

/// Adds the channel to a result: x, width and bed.
void record_channel(const Model& model, Record& result);

/// Solves, and adds w, h, u and Q at the requested times and gauges.
void record_flow(const Model& model, const OutputRequest& output, Record& result);

/// Chooses the step unless it is fixed, and solves. Throws SolveError.
Record simulate(const Problem& problem);

}  // namespace thalweg
