// A problem's own check of its gradient.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/optimise/taylor.hpp"

namespace thalweg {

/// Tests the exact gradient at the first guess, along a smooth random change of all unknowns.
TaylorTest test_gradient(Problem problem);

}  // namespace thalweg
