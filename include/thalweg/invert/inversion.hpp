// One inversion, from its problem to its result.
#pragma once

#include "thalweg/infer/progress.hpp"

namespace thalweg {

/// Throws SolveError if the first guess or the twin's truth cannot be solved.
Result invert(Problem problem, Monitor monitor = {});

}  // namespace thalweg
