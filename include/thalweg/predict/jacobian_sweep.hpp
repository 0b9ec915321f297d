// The Jacobian of the predictions, by advancing all its columns beside the flow.
#pragma once

#include "thalweg/predict/sampler.hpp"
#include "thalweg/predict/trajectory.hpp"

namespace thalweg {

/// Gets each row once; the entries are valid during the call.
using RowVisitor = std::function<void(std::size_t row, View entries)>;

/// Rows have panel_columns entries for each set of directions. No column depends on another.
/// States that `solved` has kept are not solved again.
void sweep_jacobian(Integrator& integrator, const Start& start, const Trajectory* solved,
                    const Sampler& sampler, std::span<const Directions> directions,
                    const RowVisitor& visit);

}  // namespace thalweg
