// Variance-based (Sobol') sensitivity indices. The estimators are described in docs/studies.md.
#pragma once

#include <cmath>

#include "thalweg/results/results.hpp"
#include "thalweg/study/design.hpp"

namespace thalweg {

/// With its 95% confidence interval. NaN for what the design cannot tell.
struct Interval {
  double value = NAN;
  double low = NAN;
  double high = NAN;
};

/// Shares of an outcome's variance.
struct SensitivityIndices {
  Interval first;  // due to the factor alone
  Interval total;  // with its interactions
};

/// Numbers the members' values by groups of equal size, in ascending order; ties stay together.
std::vector<int> group_by_rank(View values, int groups);

class SensitivityAnalysis {
 public:
  /// The factors are the axes' keys, in order. `heartbeat` is called now and then, and may throw.
  SensitivityAnalysis(
      std::span<const AxisShape> axes, std::span<const FactorColumn> factors,
      std::function<void()> heartbeat = [] {});

  /// One per factor. `outcome` is by member, and NaN where a member has none.
  std::vector<SensitivityIndices> indices(View outcome) const;

 private:
  struct Axis : AxisShape {
    std::size_t stride;                  // members from one row to the next
    bool is_random;                      // its rows are draws, which gives the indices an error
    std::vector<std::vector<int>> bins;  // by key and row, where the indices need them
  };

  /// The first and the total index of each factor in turn.
  Vector estimate(View outcome) const;

  std::vector<Axis> axes_;
  std::function<void()> heartbeat_;
};

}  // namespace thalweg
