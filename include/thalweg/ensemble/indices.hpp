// Variance-based (Sobol') sensitivity indices. The estimators are described in docs/studies.md.
#pragma once

#include <cmath>

#include "thalweg/ensemble/design.hpp"
#include "thalweg/io/results.hpp"

namespace thalweg {

/// With its 95% confidence interval. NaN for what the design cannot tell.
struct Estimate {
  double value = NAN;
  double low = NAN;
  double high = NAN;
};

/// Shares of an outcome's variance.
struct SensitivityIndices {
  Estimate first;  // due to the factor alone
  Estimate total;  // with its interactions
};

/// Numbers the members' values by groups of equal size, in ascending order; ties stay together.
std::vector<int> group_by_rank(View values, int groups);

class SensitivityAnalysis {
 public:
  /// The factors are the axes' keys, in order.
  SensitivityAnalysis(std::span<const AxisShape> axes, std::span<const FactorColumn> factors);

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
};

}  // namespace thalweg
