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
  /// Progress to continue from, with the numbers of an uninterrupted run; or null.
  const Record* resume = nullptr;
  std::function<void(const IterationReport&)> on_iteration;
  /// Is given a way to get the progress up to the last iteration, for use during the inversion.
  std::function<void(const std::function<Record()>&)> on_progress;
  /// Is told what concerns this run of the inversion, but not its result.
  std::function<void(const std::string&)> on_notice;
};

/// The result's fields are listed in io/schema.cpp; at the iteration limit, it also has the
/// encoded "progress". Throws SolveError if the first guess or the
/// twin's truth cannot be solved.
Record invert(const Problem& problem, const Monitor& monitor);

/// A pending result, with the iterations that this progress holds, if any.
Record preview(const Record& progress);

}  // namespace thalweg
