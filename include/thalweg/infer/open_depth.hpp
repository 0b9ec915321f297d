// The posterior where the data leaves open how deep the river is, as with one steady survey and an
// unknown n or discharge. Nearly all that is not Gaussian goes with that depth. So the rest is
// fitted at each of several depths, and the fits are mixed by their evidence (Rue, Martino and
// Chopin 2009).
#pragma once

#include "thalweg/infer/outer_loop.hpp"
#include "thalweg/infer/quantities.hpp"

namespace thalweg {

struct DepthPosterior {
  Mixture quantities;
  double sd;  // of the logarithm of the depth
};

/// Nothing if a Gaussian at the fit's point will do. Otherwise it leaves the fit at the median
/// depth.
std::optional<DepthPosterior> integrate_over_depth(OuterLoop& fit, const Posterior& at_fit);

}  // namespace thalweg
