// How far a result can be trusted: its errors, its error bars, and warnings in plain words.
#pragma once

#include "thalweg/infer/hyperparameters.hpp"
#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// Adds the errors and the prior that the fit chose.
void add_assumptions(const UnknownSpace& space, const Hyperparameters& assumed, const Point& point,
                     Result& result);

/// Adds the Laplace posterior's standard deviations and correlations.
void add_uncertainty(const Grid& grid, const UnknownSpace& space, const Hyperparameters& assumed,
                     const Linearisation& data, const Point& point, Result& result);

}  // namespace thalweg
