// The Jacobian of the predictions, by advancing all its columns beside the flow.
#pragma once

#include "thalweg/flow/start.hpp"
#include "thalweg/flow/stepper.hpp"
#include "thalweg/predict/columns.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {

/// Gets each row in order; the entries are valid during the call.
using RowVisitor = std::function<void(std::size_t row, View entries)>;

/// Each step is linearised once, after which a column costs 20 multiplications per cell.
void sweep_jacobian(Stepper& stepper, const Start& start, const Sampler& sampler,
                    const Columns& columns, const RowVisitor& visit);

}  // namespace thalweg
