#include "thalweg/bayes/posterior.hpp"

namespace thalweg {
namespace {

/// How far the logarithm of a scale is expected to stray from its usual value.
constexpr double hyperprior_spread = 1.5;

/// The data must favour anchored ends, or a shift, by odds of exp(this / 2).
constexpr double choice_cost = 2;

/// Minimises a smooth function of one logarithm, by parabolas through three points. `value` is
/// f(0) on entry, and the least found on return. Returns the move.
template <class Function>
double improve(Function f, double& value) {
  constexpr double probe = 0.4;
  constexpr double longest = 2;
  const double above = f(probe);
  const double below = f(-probe);
  const double bend = above + below - 2 * value;
  const double vertex =
      bend > 0 ? 0.5 * probe * (below - above) / bend : (above < below ? longest : -longest);
  const double move = std::clamp(vertex, -longest, longest);
  std::pair<double, double> best =
      std::min({std::pair{value, 0.0}, {above, probe}, {below, -probe}});
  if (abs(move) > 0.03) best = std::min(best, {f(move), move});
  value = best.first;
  return best.second;
}

}  // namespace

Posterior::Posterior(const LinearData& data, const Prior& prior)
    : data_{data}, prior_{prior}, whitened_{data.sensitivity} {
  prior.colour_columns_transposed(whitened_);
  factor_ = gram_of_columns(whitened_);
  for (int k = 0; k < data.rank(); ++k)
    factor_[k][k] = 1 + (1 + 1e-13) * factor_[k][k];  // The excess outweighs rounding.
  if (!factor_cholesky(factor_))
    throw SolveError(
        "the posterior is singular; state the observations' errors, or set inversion.uncertainty = "
        "off");
}

double Posterior::deviance() const {
  Matrix measured{1, data_.rank()};
  measured.values = data_.measured;
  solve_rows(factor_, measured);
  double total = dot(measured.values, measured.values);
  for (int k = 0; k < data_.rank(); ++k) total += 2 * std::log(factor_[k][k]);
  return total;
}

double Posterior::degrees_of_freedom() const {
  Matrix shares = whitened_;
  solve_rows(factor_, shares);
  return dot(shares.values, shares.values);
}

Vector Posterior::resolutions() const {
  const Matrix known = explained();
  Matrix seen = data_.sensitivity;
  solve_rows(factor_, seen);
  Vector shares(known.rows);
  for (int i = 0; i < known.rows; ++i) shares[i] = dot(known[i], seen[i]);
  return shares;
}

Matrix Posterior::explained() const {
  Matrix result = whitened_;
  solve_rows(factor_, result);
  prior_.colour_columns(result);
  return result;
}

Vector Posterior::variances() const {
  const Matrix known = explained();
  Vector result = prior_.variances();
  // The floor is the rounding of the difference.
  for (int i = 0; i < known.rows; ++i)
    result[i] = max(result[i] - dot(known[i], known[i]), 1e-12 * result[i]);
  return result;
}

Vector Posterior::covariance_times(View weights) const {
  const Matrix known = explained();
  Vector projection(known.columns);
  for (int i = 0; i < known.rows; ++i) add_scaled(projection, weights[i], known[i]);
  return plus(prior_.covariance_times(weights), -1, multiply(known, projection));
}

void tune_prior(const LinearData& data, Prior& prior, const std::function<void()>& heartbeat) {
  const auto cost = [&] {
    if (heartbeat) heartbeat();
    double total = Posterior{data, prior}.deviance();
    for (const PriorField& field : prior.fields()) {
      total += (field.is_anchored ? choice_cost : 0) + (field.shift_sd > 0 ? choice_cost : 0);
      for (const auto& scale : {field.sd, field.length})
        total +=
            scale.is_free ? square(std::log(scale.value / scale.usual) / hyperprior_spread) : 0;
    }
    return total;
  };
  if (std::ranges::none_of(prior.fields(), [](const PriorField& field) {
        return field.sd.is_free || field.length.is_free || field.may_be_anchored;
      }))
    return;
  double value = cost();
  // Moves one field's scales along a line in their logarithms.
  const auto search = [&](std::size_t index, double sd_rate, double length_rate) {
    const PriorField start = prior.fields()[index];
    const auto go = [&](double move) {
      const double length =
          start.length.is_free
              ? std::clamp(start.length.value * std::exp(length_rate * move), 0.5 * start.spacing,
                           3 * start.part.count * start.spacing)
              : start.length.value;
      const double stretch = length_rate == 0 ? move : std::log(length / start.length.value);
      prior.set_scales(index, start.sd.value * std::exp(sd_rate * stretch), length);
    };
    go(improve([&](double move) { return go(move), cost(); }, value));
  };
  const auto try_other = [&](const auto& toggle) {
    toggle();
    const double other = cost();
    if (other >= value) toggle();
    value = min(value, other);
  };
  for (int sweep = 0; sweep < 6; ++sweep) {
    const double before = value;
    for (std::size_t index = 0; index < prior.fields().size(); ++index) {
      const PriorField& field = prior.fields()[index];
      if (field.may_be_anchored) try_other([&] { prior.set_anchored(index, !field.is_anchored); });
      if (field.free_shift > 0) try_other([&] { prior.set_shifted(index, field.shift_sd == 0); });
      if (field.sd.is_free) search(index, 1, 0);
      // Data fixes the roughness, sd^2 / length^3 (or / length), far better than either, so the
      // length moves along that ridge.
      if (field.length.is_free)
        search(index, !field.sd.is_free ? 0 : field.edges.empty() ? 1.2 : 0.5, 1);
    }
    if (before - value < 0.5) break;
  }
}

}  // namespace thalweg
