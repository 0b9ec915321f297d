// How far a result can be trusted: its errors, its error bars, and warnings in plain words.
#pragma once

#include "thalweg/inverse/objective.hpp"

namespace thalweg {

/// Adds the errors and the prior that the fit chose.
void record_weights(const Objective& objective, const Point& point, Record& result);

/// Adds the Laplace posterior's standard deviations and correlations.
void record_uncertainty(const Session& session, const Objective& objective, const Point& point,
                        const Linearisation& data, Record& result);

}  // namespace thalweg
