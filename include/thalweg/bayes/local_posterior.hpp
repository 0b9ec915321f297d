// The Gaussian posterior of data that feels only the river nearby. Its cost is in proportion to the
// river's length.
#pragma once

#include "thalweg/bayes/prior.hpp"
#include "thalweg/core/block_cholesky.hpp"

namespace thalweg {

/// Twice the misfit is excess + 2 gradient . s + s . Hessian s, a step s away from a point.
struct LocalData {
  /// Multiplies the effect of each unknown's departure from the prior's centre.
  void scale(View factors);

  std::shared_ptr<const BlockMatrix> hessian;
  Vector gradient;
  Vector departure;  // of the point from the prior's centre
  double excess = 0;
};

class LocalPosterior {
 public:
  /// Throws SolveError.
  LocalPosterior(const LocalData& data, const Prior& prior);

  /// As Prior has them, but white vectors are longer than the unknowns.
  void colour_columns(Matrix& matrix) const;
  void colour_columns_transposed(Matrix& matrix) const;
  Vector covariance_times(View weights) const { return factor_.solve(weights); }
  /// Among neighbours.
  const BlockMatrix& covariances() const;
  Vector variances() const;

  Vector mean;  // These are as Posterior has them.
  double shrinkage;
  double deviance;

 private:
  BlockCholesky factor_;
  mutable std::optional<BlockMatrix> covariances_;
};

/// What a posterior throws if rounding has left it without a factor.
SolveError singular_posterior();

}  // namespace thalweg
