// The Gaussian (Laplace) posterior of linear data under a prior.
#pragma once

#include "thalweg/bayes/linear_data.hpp"

namespace thalweg {

/// The data and the prior must outlive it, unchanged.
class Posterior {
 public:
  Posterior(const LinearData& data, const Prior& prior);

  /// -2 log of the evidence, the probability of the data under the prior, up to a constant.
  double deviance() const;
  /// How many unknowns the data determines, in effect.
  double degrees_of_freedom() const;
  /// The share of those in each unknown.
  Vector resolutions() const;
  Vector variances() const;
  Vector covariance_times(View weights) const;

 private:
  /// M', where the covariance is the prior's less M'M.
  Matrix explained() const;

  const LinearData& data_;
  const Prior& prior_;
  Matrix whitened_;  // (G / L)'
  Matrix factor_;    // Cholesky's, of the data's covariance
};

/// Moves the prior's free scales to where the data is most probable (empirical Bayes).
void tune_prior(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat);

}  // namespace thalweg
