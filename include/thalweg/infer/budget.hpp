// Where the bed's uncertainty comes from, and what the inputs that were taken as exact could add.
#pragma once

#include "thalweg/infer/outer_loop.hpp"
#include "thalweg/infer/quantities.hpp"

namespace thalweg {

/// A variance that the posterior does not know of, by quantity.
struct FurtherVariance {
  std::string source;
  Vector variances;
  /// Changes of all quantities at once, whose squares are part of those. The rest is independent.
  std::vector<Vector> causes = {};
};

Bias usual_shape_error();
/// Whether the form under some waterline is not a surveyed one.
bool assumes_shape(const Problem& problem);

/// The result must have the bed's whole standard deviation.
void add_budget(OuterLoop& fit, const LinearData& data, const Prior& prior,
                std::span<const FurtherVariance> further, Result& result);

/// It costs a solve for each.
void add_exact_inputs(OuterLoop& fit, const Posterior& posterior, Result& result);

}  // namespace thalweg
