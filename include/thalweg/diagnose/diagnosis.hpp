// How far a result can be trusted: its errors, and warnings in plain words.
#pragma once

#include "thalweg/bayes/posterior.hpp"
#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

/// Adds the errors and the prior that the fit chose.
void add_assumptions(const UnknownSpace& space, const Hyperparameters& assumed, const Point& point,
                     Result& result);

/// Adds correlations, and warnings of what the data leaves open. The result must have its bands.
void judge_posterior(const OuterLoop& fit, const LinearData& data, const Prior& prior,
                     const Posterior& posterior, Result& result);

void warn_of_rival(const Model& best, const Model& rival, Result& result);

}  // namespace thalweg
