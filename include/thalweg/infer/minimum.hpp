// What the posterior says of a minimum, apart from its misfit.
#pragma once

#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

struct Minimum {
  explicit Minimum(OuterLoop& fit) : variances(fit.point().x.size()) {
    if (!fit.assumed().has_prior()) return;
    const Prior prior = fit.assumed().prior().cautious();
    const LinearData data{fit.linearisation(), fit.point().x, prior};
    const Posterior posterior{data, prior};
    variances = posterior.variances();
    occam_factor = 2 * prior.value(fit.point().x) + posterior.shrinkage() + hyperprior_cost(prior);
  }

  double occam_factor = 0;  // -2 log of the prior's mass there
  Vector variances;
};

}  // namespace thalweg
