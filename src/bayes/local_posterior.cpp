#include "thalweg/bayes/local_posterior.hpp"

namespace thalweg {

SolveError singular_posterior() {
  return SolveError(
      "the posterior is singular; state the observations' errors, or set inversion.uncertainty = "
      "off");
}

void LocalData::scale(View factors) {
  const Vector step = plus(times(departure, factors), -1, departure);
  const Vector change = hessian->times(step);
  excess += dot(step, plus(change, 2, gradient));
  gradient = times(plus(gradient, 1, change), factors);
  BlockMatrix own = *hessian;
  own.scale(factors);
  hessian = std::make_shared<BlockMatrix>(std::move(own));
}

LocalPosterior::LocalPosterior(const LocalData& data, const Prior& prior)
    : factor_{*data.hessian, prior.precision_in(data.hessian->parts())} {
  if (!factor_.is_definite()) throw singular_posterior();
  const Vector slope = plus(data.gradient, 1, prior.precision_times(data.departure));
  const Vector step = factor_.solve(slope);
  mean = plus(data.departure, -1, step);
  shrinkage = factor_.log_determinant() - prior.log_determinant();
  deviance =
      data.excess + square(norm(prior.whiten(data.departure))) - dot(slope, step) + shrinkage;
}

void LocalPosterior::colour_columns(Matrix& matrix) const {
  factor_.solve_columns_transposed(matrix);
  matrix.resize(static_cast<int>(mean.size()));
}

void LocalPosterior::colour_columns_transposed(Matrix& matrix) const {
  matrix.resize(factor_.size());
  factor_.solve_columns(matrix);
}

const BlockMatrix& LocalPosterior::covariances() const {
  if (!covariances_) covariances_ = factor_.inverse();
  return *covariances_;
}

Vector LocalPosterior::variances() const {
  Vector all;
  for (int i = 0; i < std::ssize(mean); ++i) all.push_back(*covariances().find(i, i));
  return all;
}

}  // namespace thalweg
