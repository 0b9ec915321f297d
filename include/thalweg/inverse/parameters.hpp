// The unknowns as the optimisers see them: beds [m], logarithms of n, discharges [m^3/s], and the
// logarithm of the surface factor.
#pragma once

#include "thalweg/inverse/problem.hpp"

namespace thalweg {

struct Box {
  Vector lower;
  Vector upper;

  Vector clamp(Vector x) const {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], lower[i], upper[i]);
    return x;
  }
};

class Parameters {
 public:
  explicit Parameters(const Problem& problem);

  const Columns& columns() const { return columns_; }
  int size() const { return columns_.count(); }

  /// The mean depth [m] at the start, where there is water.
  double depth() const { return depth_; }
  const Vector& first_guess() const { return first_guess_; }
  Vector read(const Model& model, double surface_factor) const;
  void write(View x, Model& model) const;
  /// The derivative of each of the model's own quantities by its unknown.
  Vector chain(View x) const;

  /// The size of a large change of each unknown.
  const Vector& scales() const { return scales_; }
  const Box& bounds() const { return bounds_; }
  /// The steps from x that a linearisation can be trusted for: within the bounds, and leaving most
  /// of the initial water where it is.
  Box reach(View x) const;
  /// Whether going from x to `trial` lifts the bed out of water that was not nearly gone.
  bool dries(View x, View trial) const;

 private:
  /// The depth [m] over a bed, plus a sliver that lets a true island emerge in the end.
  double headroom(int cell, double bed) const;

  Columns columns_;
  Vector initial_level_;
  double depth_;
  Vector first_guess_;
  Vector scales_;
  Box bounds_;
};

}  // namespace thalweg
