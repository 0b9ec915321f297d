// What the data says of the prior's own scales.
#pragma once

#include "thalweg/bayes/posterior.hpp"

namespace thalweg {

/// -2 log of the density of its scales and choices, up to a constant.
double hyperprior_cost(const Prior& prior);

/// Moves the free scales to where they are most probable. Returns the deviance, with their cost.
double tune_prior(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat);

struct WeightedPrior {
  double weight;
  Prior prior;
};

/// A rule for integrating over the free scales and the first field's roughness, about a tuned
/// prior, which comes first.
std::vector<WeightedPrior> scale_quadrature(const LinearData& whole, const Prior& tuned,
                                            const std::function<void()>& heartbeat);

}  // namespace thalweg
