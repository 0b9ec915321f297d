// A weighted sum of Gaussians, of which only each quantity's own distribution is kept.
#pragma once

#include "thalweg/core/vectors.hpp"

namespace thalweg {

struct Gaussian {
  double weight;
  Vector mean;
  Vector variance;
};

struct Mixture {
  /// Scales the weights so that they add up to this.
  void weigh(double total);
  /// With the same weight, means and variances.
  Gaussian collapsed() const;
  /// The mean square distance of a quantity from a value.
  double spread_about(std::size_t quantity, double value) const;
  /// The value that this share of it lies below. The weights must add up to 1.
  double quantile(std::size_t quantity, double share) const;

  std::vector<Gaussian> parts;
};

}  // namespace thalweg
