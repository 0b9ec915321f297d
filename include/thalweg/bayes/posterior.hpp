// The Gaussian (Laplace) posterior of linear data under a prior.
#pragma once

#include <optional>

#include "thalweg/bayes/linear_data.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

/// A weighted sum of unknowns: their indices, and the weights.
using Functional = std::vector<std::pair<int, double>>;

/// Posterior::deviance, for priors that differ in their scales, anchors and shifts alone. It is
/// quick if few of those change. The data must outlive it.
class Evidence {
 public:
  explicit Evidence(const LinearData& data) : data_{data} {}
  double deviance(const Prior& prior);

 private:
  /// What a field adds to the data's covariance, but for its whole moves.
  struct Share {
    std::array<double, 3> form{};
    Matrix covariance;  // at a standard deviation of 1
  };

  const Share& share_of(const Prior& prior, std::size_t field);

  const LinearData& data_;
  /// By field, the last ones first. A search often comes back to where it began.
  std::vector<std::array<Share, 4>> shares_;
};

/// The data and the prior must outlive it, unchanged.
class Posterior {
 public:
  Posterior(const LinearData& data, const Prior& prior);

  /// -2 log of the evidence, the probability of the data under the prior. With twice the misfit at
  /// the point of the linearisation, it can be compared between points.
  double deviance() const;
  /// -2 log of the share of the prior's volume that the data leaves.
  double shrinkage() const;
  /// How far the data determines each unknown. Their sum is the degrees of freedom.
  Vector resolutions() const;
  /// Less the prior's centre.
  Vector mean() const;
  /// Less the mean, and one in each row.
  Matrix draws(Random& random, int count) const;
  Vector variances() const;
  Vector variances(std::span<const Functional> functionals) const;
  /// The part of each variance that comes from the data's noise, not from what the data cannot see.
  Vector noise_variances(std::span<const Functional> functionals) const;
  Vector covariance_times(View weights) const;

 private:
  /// Calls it with what the measurements are added to: the prior, or what local data makes of it.
  template <class Use>
  auto with_base(Use use) const {
    return local_ ? use(*local_) : use(prior_);
  }
  /// M', where the covariance is the base's less M'M.
  const Matrix& explained() const;
  /// The variance of a functional in the base; `before` has those of the unknowns.
  double base_variance(const Functional& functional, View before) const;
  /// The measurements, less what the base expects of them.
  Vector news() const;

  const LinearData& data_;
  const Prior& prior_;
  std::optional<LocalPosterior> local_;
  Matrix whitened_;  // (G / L)'
  Matrix factor_;    // Cholesky's, of the data's covariance
  mutable std::optional<Matrix> explained_;
};

}  // namespace thalweg
