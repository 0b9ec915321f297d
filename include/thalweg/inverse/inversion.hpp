// One inversion, from its problem to its result.
#pragma once

#include <functional>

#include "thalweg/core/record.hpp"
#include "thalweg/inverse/problem.hpp"

namespace thalweg {

struct IterationReport {
  int iteration;
  double misfit;     // rms of the residuals
  double manning;    // mean
  double bed_error;  // m, the largest; NaN without a twin
};

struct Monitor {
  std::function<void(const IterationReport&)> on_iteration;
};

/// The result's fields are listed in io/schema.cpp. Throws SolveError if the first guess or the
/// twin's truth cannot be solved.
Record invert(const Problem& problem, const Monitor& monitor);

}  // namespace thalweg
