// The posterior along an open ridge. Nearly all that is not Gaussian goes with the place on it. So
// the rest is fitted at several places, and the fits are mixed by their evidence (Rue, Martino and
// Chopin 2009).
#pragma once

#include "thalweg/infer/quantities.hpp"
#include "thalweg/infer/runs.hpp"

namespace thalweg {

/// It leaves the fit at the median place. Nothing, with the fit unmoved, if too few places have a
/// flow.
std::optional<Mixture> integrate_along_ridge(OuterLoop& fit, const Posterior& at_fit, Runs& runs);

}  // namespace thalweg
