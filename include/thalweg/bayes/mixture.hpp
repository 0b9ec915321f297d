// A weighted sum of Gaussians: each quantity's own distribution, and joint draws of them all.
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
  /// The share of a quantity that lies below a value.
  double share_below(std::size_t quantity, double value) const;
  /// The value that this share of it lies below. The weights must add up to 1.
  double quantile(std::size_t quantity, double share) const;

  std::vector<Gaussian> parts;
  std::vector<Vector> draws = {};  // equally likely, and in no order
};

/// Puts them in a random order, which is the same every time.
void shuffle(std::vector<Vector>& draws);

}  // namespace thalweg
