#include "thalweg/bayes/linear_data.hpp"

#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

/// Rows of G, and with each the component z of the gradient, such that G'z is the gradient.
struct Measurements {
  std::vector<Vector> rows;
  Vector components;
};

/// By Cholesky's factorisation with pivoting, where the prior is white.
Measurements factor_formed(const Linearisation& data, const Prior& prior) {
  Matrix hessian = *data.formed;
  prior.colour_columns_transposed(hessian);
  hessian = transposed(hessian);
  prior.colour_columns_transposed(hessian);
  double largest = 0;
  for (int i = 0; i < hessian.rows; ++i) largest = max(largest, hessian[i][i]);
  // What is left out would count for little even under a prior many times as wide.
  const std::vector<int> pivots = factor_with_pivots(hessian, max(2e-3, 1e-14 * largest));
  Measurements found;
  Vector rest = prior.colour_transposed(data.gradient);
  for (int k = 0; k < std::ssize(pivots); ++k) {
    found.rows.push_back(prior.whiten_transposed(hessian[k]));
    found.components.push_back(rest[pivots[k]] / hessian[k][pivots[k]]);
    add_scaled(rest, -found.components.back(), hessian[k]);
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
  const Vector departure = plus(x, -1, prior.centre());
  Measurements found;
  if (!data.local) {
    found = data.formed ? factor_formed(data, prior.cautious())
                        : probe(data, prior, std::min(highest_rank, x.size()));
  } else if (data.last_row.empty()) {
    local = {data.local, data.gradient, departure};
  } else {
    local = {data.local, plus(data.gradient, -data.last_residual, data.last_row), departure};
    found = {{data.last_row}, {data.last_residual}};
  }
  is_truncated = !data.formed && found.rows.size() == highest_rank;
  removable = dot(found.components, found.components);
  sensitivity = Matrix{static_cast<int>(x.size()), static_cast<int>(found.rows.size())};
  for (int k = 0; k < rank(); ++k) {
    for (int i = 0; i < sensitivity.rows; ++i) sensitivity[i][k] = found.rows[k][i];
    measured.push_back(dot(found.rows[k], departure) - found.components[k]);
  }
}

void LinearData::scale(Part unknowns, double factor) {
  Vector factors(sensitivity.rows, 1.0);
  for (int i = unknowns.first; i < unknowns.end(); ++i) {
    factors[i] = factor;
    for (double& value : sensitivity[i]) value *= factor;
  }
  if (local && factor != 1) local->scale(factors);
}

void LinearData::add(View row, double value) {
  Matrix wider{sensitivity.rows, rank() + 1};
  for (int i = 0; i < wider.rows; ++i)
    *std::ranges::copy(sensitivity[i], wider[i].begin()).out = row[i];
  sensitivity = std::move(wider);
  measured.push_back(value);
}

}  // namespace thalweg
