// One inversion, from its problem to its result.
#pragma once

#include <functional>

#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

struct ColumnHelpers;

struct Monitor {
  /// Progress to continue from, with the numbers of an uninterrupted run; or empty.
  Record resume;
  std::function<void(const IterationLog&)> on_iteration = [](const IterationLog&) {};
  /// Is given a way to get the progress up to the last iteration, for use during the inversion.
  std::function<void(const std::function<Record()>&)> on_progress =
      [](const std::function<Record()>&) {};
  /// Is told what concerns this run of the inversion, but not its result.
  std::function<void(const std::string&)> on_notice = [](const std::string&) {};
  ColumnHelpers* helpers = nullptr;
};

/// Throws SolveError if the first guess or the twin's truth cannot be solved.
Result invert(const Problem& problem, const Monitor& monitor = {});

/// A pending result, with the iterations that this progress holds, if any.
Result preview(const Record& progress);

}  // namespace thalweg
