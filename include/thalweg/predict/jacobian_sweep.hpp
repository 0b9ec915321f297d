// The Jacobian of the predictions, by advancing all its columns beside the flow.
#pragma once

#include "thalweg/predict/sampler.hpp"
#include "thalweg/predict/trajectory.hpp"

namespace thalweg {

/// Gets each row once; the entries are valid during the call.
using RowVisitor = std::function<void(std::size_t row, View entries)>;

/// How the columns are advanced. `single` is taken only by steps that gain from it.
enum class Precision { full, single };

/// The most that single precision leaves wrong in the change of such a row, in its own units, if
/// the bed moves by as much as the depth.
double rounding_of(Kind kind, const Model& model);

/// Rows have panel_columns entries for each set of directions. No column depends on another.
/// States that `solved` has kept are not solved again.
void sweep_jacobian(Integrator& integrator, const Start& start, const Trajectory* solved,
                    const Sampler& sampler, std::span<Directions> directions, Precision precision,
                    const RowVisitor& visit);

}  // namespace thalweg
