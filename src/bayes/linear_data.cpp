#include "thalweg/bayes/linear_data.hpp"

#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

/// Rows of G, and with each the component z of the gradient, such that G'z is the gradient.
struct Measurements {
  std::vector<Vector> rows;
  Vector components;
};

/// By Cholesky's factorisation with pivoting, in units of the prior's standard deviations.
Measurements factor_formed(const Linearisation& data, const Prior& prior) {
  Vector sd = prior.variances();
  for (double& value : sd) value = sqrt(value);
  Matrix hessian = *data.formed;
  double largest = 0;
  for (int i = 0; i < hessian.rows; ++i) {
    for (int j = 0; j < hessian.rows; ++j) hessian[i][j] *= sd[i] * sd[j];
    largest = max(largest, hessian[i][i]);
  }
  const std::vector<int> pivots =
      factor_with_pivots(hessian, max(1e-4 / hessian.rows, 1e-13 * largest));
  Measurements found;
  Vector rest = data.gradient;
  for (int k = 0; k < std::ssize(pivots); ++k) {
    Vector& row = found.rows.emplace_back(hessian[k].begin(), hessian[k].end());
    for (std::size_t i = 0; i < row.size(); ++i) row[i] /= sd[i];
    found.components.push_back(rest[pivots[k]] / row[pivots[k]]);
    add_scaled(rest, -found.components.back(), row);
  }
  return found;
}

/// By the Hessian's products with draws from the prior (Nystrom's method), until a few draws in a
/// row find nothing new in the data.
Measurements probe(const Linearisation& data, const Prior& prior, std::size_t most) {
  Measurements found;
  Random random{1};
  double largest = 0;
  for (int idle = 0; idle < 3 && found.rows.size() < most;) {
    Vector draw(data.gradient.size());
    for (double& value : draw) value = random.normal();
    draw = prior.colour(draw);
    Vector product = data.times(draw);
    double component = dot(draw, data.gradient);
    for (std::size_t k = 0; k < found.rows.size(); ++k) {
      const double known = dot(found.rows[k], draw);
      add_scaled(product, -known, found.rows[k]);
      component -= known * found.components[k];
    }
    const double news = dot(draw, product);
    largest = max(largest, news);
    idle = news < max(0.01, 1e-11 * largest) ? idle + 1 : 0;
    if (idle > 0) continue;
    found.rows.push_back(scaled(product, 1 / sqrt(news)));
    found.components.push_back(component / sqrt(news));
  }
  return found;
}

}  // namespace

LinearData::LinearData(const Linearisation& data, View x, const Prior& prior) {
  constexpr std::size_t highest_rank = 400;
  const Measurements found = data.formed ? factor_formed(data, prior)
                                         : probe(data, prior, std::min(highest_rank, x.size()));
  is_truncated = !data.formed && found.rows.size() == highest_rank;
  removable = dot(found.components, found.components);
  sensitivity = Matrix{static_cast<int>(x.size()), static_cast<int>(found.rows.size())};
  const Vector departure = plus(x, -1, prior.centre());
  for (int k = 0; k < rank(); ++k) {
    for (int i = 0; i < sensitivity.rows; ++i) sensitivity[i][k] = found.rows[k][i];
    measured.push_back(dot(found.rows[k], departure) - found.components[k]);
  }
}

}  // namespace thalweg
