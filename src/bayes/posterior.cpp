#include "thalweg/bayes/posterior.hpp"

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
  if (!factor_cholesky(covariance))
    throw SolveError(
        "the posterior is singular; state the observations' errors, or set inversion.uncertainty = "
        "off");
  return covariance;
}

Vector standardised(const LinearData& data, const Matrix& factor) {
  Matrix measured{1, data.rank()};
  measured.values = data.measured;
  solve_rows(factor, measured);
  return measured.values;
}

double log_determinant(const Matrix& factor) {
  double total = 0;
  for (int k = 0; k < factor.rows; ++k) total += 2 * std::log(factor[k][k]);
  return total;
}

double deviance_of(const LinearData& data, const Matrix& factor) {
  return square(norm(standardised(data, factor))) - data.removable + log_determinant(factor);
}

}  // namespace

double Evidence::deviance(const Prior& prior) {
  shares_.resize(prior.fields().size());
  const int rank = data_.rank();
  Matrix covariance{rank, rank};
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    const PriorField& field = prior.fields()[k];
    Share& share = shares_[k];
    const std::array form{field.length.value, field.shift_sd, field.is_anchored ? 1.0 : 0.0};
    // A shift does not grow with the standard deviation.
    if (form != share.form || (field.shift_sd > 0 && field.sd.value != share.sd)) {
      const auto row = [&](int i) {
        return data_.sensitivity.values.begin() + std::ptrdiff_t{rank} * i;
      };
      Matrix own{field.part.count, rank};
      own.values.assign(row(field.part.first), row(field.part.end()));
      prior.only(k).colour_columns_transposed(own);
      share = {form, field.sd.value, gram_of_columns(own)};
    }
    const double gain = square(field.sd.value / share.sd);
    for (int i = 0; i < rank; ++i)
      add_scaled(covariance[i].first(i + 1), gain, share.covariance[i]);
  }
  return deviance_of(data_, factor_with_noise(std::move(covariance)));
}

Posterior::Posterior(const LinearData& data, const Prior& prior)
    : data_{data}, prior_{prior}, whitened_{data.sensitivity} {
  prior.colour_columns_transposed(whitened_);
  factor_ = factor_with_noise(gram_of_columns(whitened_));
}

double Posterior::deviance() const { return deviance_of(data_, factor_); }

double Posterior::shrinkage() const { return log_determinant(factor_); }

Vector Posterior::resolutions() const {
  Matrix seen = data_.sensitivity;
  solve_rows(factor_, seen);
  Vector shares(seen.rows);
  for (int i = 0; i < seen.rows; ++i) shares[i] = dot(explained()[i], seen[i]);
  return shares;
}

const Matrix& Posterior::explained() const {
  if (!explained_) {
    solve_rows(factor_, explained_.emplace(whitened_));
    prior_.colour_columns(*explained_);
  }
  return *explained_;
}

Vector Posterior::mean() const { return multiply(explained(), standardised(data_, factor_)); }

// A draw from the prior, less what data made from it would tell (Matheron's rule).
Vector Posterior::draw(Random& random) const {
  Vector white(whitened_.rows);
  for (double& value : white) value = random.normal();
  Matrix seen{1, data_.rank()};
  seen.values = multiply_transposed(whitened_, white);
  for (double& value : seen.values) value += random.normal();
  solve_rows(factor_, seen);
  return plus(prior_.colour(white), -1, multiply(explained(), seen.values));
}

Vector Posterior::variances() const {
  Vector result = prior_.variances();
  for (int i = 0; i < std::ssize(result); ++i) result[i] = left_of(result[i], explained()[i]);
  return result;
}

Vector Posterior::variances(std::span<const Functional> functionals) const {
  const Vector before = prior_.variances();
  Vector result;
  for (const Functional& functional : functionals) {
    double variance = 0;  // if its unknowns are independent, as those of a pair are
    for (const auto& [index, weight] : functional) variance += square(weight) * before[index];
    if (functional.size() > 2) {
      Vector weights(before.size());
      for (const auto& [index, weight] : functional) weights[index] += weight;
      variance = dot(weights, prior_.covariance_times(weights));
    }
    result.push_back(left_of(variance, combined(explained(), functional)));
  }
  return result;
}

Vector Posterior::noise_variances(std::span<const Functional> functionals) const {
  Matrix gains = whitened_;
  solve_rows_twice(factor_, gains);
  prior_.colour_columns(gains);
  Vector result;
  for (const Functional& functional : functionals)
    result.push_back(square(norm(combined(gains, functional))));
  return result;
}

Vector Posterior::covariance_times(View weights) const {
  return plus(prior_.covariance_times(weights), -1,
              multiply(explained(), multiply_transposed(explained(), weights)));
}

}  // namespace thalweg
