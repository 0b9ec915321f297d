#include "thalweg/bayes/posterior.hpp"

#include <boost/random/normal_distribution.hpp>

namespace thalweg {
namespace {

/// The floor is the rounding of the difference.
double left_of(double prior_variance, View known) {
  return max(prior_variance - dot(known, known), 1e-12 * prior_variance);
}

Vector combined(const Matrix& rows, const Functional& functional) {
  Vector total(rows.columns);
  for (const auto& [index, weight] : functional) add_scaled(total, weight, rows[index]);
  return total;
}

/// Cholesky's, of the covariance of these signals plus unit noise.
Matrix factor_with_noise(Matrix covariance) {
  for (int k = 0; k < covariance.rows; ++k)
    covariance[k][k] = 1 + (1 + 1e-13) * covariance[k][k];  // The excess outweighs rounding.
  if (!factor_cholesky(covariance)) throw singular_posterior();
  return covariance;
}

Vector standardised(Vector values, const Matrix& factor) {
  Matrix measured{1, factor.rows};
  measured.values = std::move(values);
  solve_rows(factor, measured);
  return measured.values;
}

double log_determinant(const Matrix& factor) {
  double total = 0;
  for (int k = 0; k < factor.rows; ++k) total += 2 * std::log(factor[k][k]);
  return total;
}

double deviance_of(Vector measured, const Matrix& factor) {
  return square(norm(standardised(std::move(measured), factor))) + log_determinant(factor);
}

}  // namespace

const Evidence::Share& Evidence::share_of(const Prior& prior, std::size_t field) {
  const PriorField& own = prior.fields()[field];
  const std::array form{own.length.value, own.short_length(), own.is_anchored ? 1.0 : 0.0};
  auto& known = shares_[field];
  auto* found = std::ranges::find(known.begin(), known.end() - 1, form, &Share::form);
  if (found->form != form) {
    Matrix seen = data_.sensitivity.slice(own.part);
    prior.only(field).colour_columns_transposed(seen);
    *found = {form, gram_of_columns(seen)};
  }
  std::rotate(known.begin(), found, found + 1);
  return known[0];
}

double Evidence::deviance(const Prior& prior) {
  if (data_.local) {
    try {
      return Posterior{data_, prior}.deviance();
    } catch (const SolveError&) {  // So smooth a prior is lost in rounding.
      return 1e100;
    }
  }
  shares_.resize(prior.fields().size());
  const int rank = data_.rank();
  Matrix covariance{rank, rank};
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    const PriorField& field = prior.fields()[k];
    const Share& share = share_of(prior, k);
    for (int i = 0; i < rank; ++i)
      add_scaled(covariance[i].first(i + 1), square(field.sd.value), share.covariance[i]);
    for (const Vector& move : field.whole_moves()) {
      Vector seen(rank);
      for (int i = 0; i < field.part.count; ++i) {
        if (move[i] != 0) add_scaled(seen, move[i], data_.sensitivity[field.part.first + i]);
      }
      for (int i = 0; i < rank; ++i) add_scaled(covariance[i].first(i + 1), seen[i], seen);
    }
  }
  return deviance_of(data_.measured, factor_with_noise(std::move(covariance))) - data_.removable;
}

Posterior::Posterior(const LinearData& data, const Prior& prior)
    : data_{data}, prior_{prior}, whitened_{data.sensitivity} {
  if (data.local) local_.emplace(*data.local, prior);
  with_base([&](const auto& base) { base.colour_columns_transposed(whitened_); });
  factor_ = factor_with_noise(gram_of_columns(whitened_));
}

Vector Posterior::news() const {
  return local_ ? plus(data_.measured, -1, multiply_transposed(data_.sensitivity, local_->mean))
                : data_.measured;
}

double Posterior::deviance() const {
  return deviance_of(news(), factor_) - data_.removable + (local_ ? local_->deviance : 0);
}

double Posterior::shrinkage() const {
  return log_determinant(factor_) + (local_ ? local_->shrinkage : 0);
}

Vector Posterior::resolutions() const {
  Matrix seen = data_.sensitivity;
  solve_rows(factor_, seen);
  Vector shares(seen.rows);
  for (int i = 0; i < seen.rows; ++i) shares[i] = dot(explained()[i], seen[i]);
  if (!local_) return shares;
  const BlockMatrix& hessian = *data_.local->hessian;
  add_scaled(shares, 1, hessian.diagonal_of_product(local_->covariances()));
  const Matrix removed = transposed(explained());
  for (int k = 0; k < removed.rows; ++k)
    add_scaled(shares, -1, times(removed[k], hessian.times(removed[k])));
  return shares;
}

const Matrix& Posterior::explained() const {
  if (!explained_) {
    solve_rows(factor_, explained_.emplace(whitened_));
    with_base([&](const auto& base) { base.colour_columns(*explained_); });
  }
  return *explained_;
}

Vector Posterior::mean() const {
  const Vector gained = multiply(explained(), standardised(news(), factor_));
  return local_ ? plus(gained, 1, local_->mean) : gained;
}

// Draws from the base, less what data made from them would tell (Matheron's rule).
Matrix Posterior::draws(Random& random, int count) const {
  if (count == 0) return {};
  Matrix white{whitened_.rows, count};
  std::mt19937_64 engine{random.index(SIZE_MAX)};
  boost::random::normal_distribution normal;  // Its ziggurat is several times as fast.
  for (double& value : white.values) value = normal(engine);
  Matrix seen = multiply_transposed(white, whitened_);
  for (double& value : seen.values) value += normal(engine);
  solve_rows(factor_, seen);
  with_base([&](const auto& base) { base.colour_columns(white); });
  Matrix all = transposed(white);
  if (data_.rank() > 0)
    add_scaled(all.values, -1,
               multiply_transposed(transposed(seen), transposed(explained())).values);
  return all;
}

Vector Posterior::variances() const {
  Vector result = with_base([](const auto& base) { return base.variances(); });
  for (int i = 0; i < std::ssize(result); ++i) result[i] = left_of(result[i], explained()[i]);
  return result;
}

double Posterior::base_variance(const Functional& functional, View before) const {
  double variance = 0;
  for (const auto& [index, weight] : functional) variance += square(weight) * before[index];
  // The unknowns of a pair are independent in the prior.
  if (functional.size() < (local_ ? 2 : 3)) return variance;
  if (functional.size() == 2) {
    const auto [one, other] = std::pair{functional[0], functional[1]};
    if (const double* between = local_->covariances().find(one.first, other.first))
      return variance + 2 * one.second * other.second * *between;
  }
  Vector weights(before.size());
  for (const auto& [index, weight] : functional) weights[index] += weight;
  return dot(weights, with_base([&](const auto& base) { return base.covariance_times(weights); }));
}

Vector Posterior::variances(std::span<const Functional> functionals) const {
  const Vector before = with_base([](const auto& base) { return base.variances(); });
  Vector result;
  for (const Functional& functional : functionals)
    result.push_back(left_of(base_variance(functional, before), combined(explained(), functional)));
  return result;
}

Vector Posterior::noise_variances(std::span<const Functional> functionals) const {
  Vector result;
  if (local_) {  // It is the rate at which a variance grows with that of the noise.
    constexpr double step = 1e-3;
    LinearData noisier = data_;
    noisier.scale({0, data_.sensitivity.rows}, 1 / sqrt(1 + step));
    result = plus(Posterior{noisier, prior_}.variances(functionals), -1, variances(functionals));
    for (double& value : result) value = max(value / step, 0.0);
    return result;
  }
  Matrix gains = whitened_;
  solve_rows_twice(factor_, gains);
  prior_.colour_columns(gains);
  for (const Functional& functional : functionals)
    result.push_back(square(norm(combined(gains, functional))));
  return result;
}

Vector Posterior::covariance_times(View weights) const {
  return plus(with_base([&](const auto& base) { return base.covariance_times(weights); }), -1,
              multiply(explained(), multiply_transposed(explained(), weights)));
}

}  // namespace thalweg
