// The flow over a known bed, as a result.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Its cells, width, bed, n, side inflows and step count.
void add_channel(const Model& model, Result& result);

/// The surveyed sections in the channel, with the model's bed and n. If it `fills_in`, there are
/// more where the bed between them departs from a straight line.
void add_sections(const Model& model, bool fills_in, Result& result);

/// What its numbers are referred to: dates, events, a unit of length and a map.
void add_frames(const Problem& problem, Result& result);

/// Chooses the step unless it is fixed, and solves. Throws SolveError.
Result simulate(const Problem& problem);

}  // namespace thalweg
