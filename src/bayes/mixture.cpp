#include "thalweg/bayes/mixture.hpp"

#include <numbers>

#include "thalweg/core/number.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

void Mixture::weigh(double total) {
  double now = 0;
  for (const Gaussian& part : parts) now += part.weight;
  for (Gaussian& part : parts) part.weight *= total / now;
}

Gaussian Mixture::collapsed() const {
  Gaussian one{0, Vector(parts[0].mean.size()), {}};
  for (const Gaussian& part : parts) {
    one.weight += part.weight;
    add_scaled(one.mean, part.weight, part.mean);
  }
  one.mean = scaled(one.mean, 1 / one.weight);
  for (std::size_t i = 0; i < one.mean.size(); ++i)
    one.variance.push_back(spread_about(i, one.mean[i]));
  return one;
}

double Mixture::spread_about(std::size_t quantity, double value) const {
  double total = 0;
  double weight = 0;
  for (const Gaussian& part : parts) {
    total += part.weight * (part.variance[quantity] + square(part.mean[quantity] - value));
    weight += part.weight;
  }
  return total / weight;
}

double Mixture::share_below(std::size_t quantity, double value) const {
  double share = 0;
  for (const Gaussian& part : parts)
    share += part.weight * 0.5 *
             std::erfc((part.mean[quantity] - value) / sqrt(2 * part.variance[quantity] + 1e-300));
  return share;
}

// Newton's method, within a bracket.
double Mixture::quantile(std::size_t quantity, double share) const {
  double at = 0;
  for (const Gaussian& part : parts) at += part.weight * part.mean[quantity];
  const double sd = sqrt(spread_about(quantity, at));
  double low = at - sd / sqrt(share);  // Chebyshev's
  double high = at + sd / sqrt(1 - share);
  at += sd * 0.55 * std::log(share / (1 - share));
  for (int iteration = 0; iteration < 40 && sd > 0; ++iteration) {
    const double excess = share_below(quantity, at) - share;
    double density = 0;
    for (const Gaussian& part : parts) {
      const double scale = 1 / sqrt(2 * part.variance[quantity] + 1e-300);
      const double z = (at - part.mean[quantity]) * scale;
      density += part.weight * scale * std::numbers::inv_sqrtpi * std::exp(-square(z));
    }
    (excess > 0 ? high : low) = at;
    const double next = at - excess / density;
    if (abs(next - at) < 0.02 * sd && abs(excess) < 0.002) return next;
    at = next > low && next < high ? next : 0.5 * (low + high);
  }
  return at;
}

void shuffle(std::vector<Vector>& draws) {
  Random random{1};
  for (std::size_t k = draws.size(); k > 1; --k) draws[k - 1].swap(draws[random.index(k)]);
}

}  // namespace thalweg
