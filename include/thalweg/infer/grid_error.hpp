// The error that the cells and the steps leave in the predictions.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

/// What the residuals at x would gain on a far finer grid, from a solve on a twice finer one. Empty
/// if the problem has none, or the flow fails on it.
Vector grid_error(const Problem& problem, const Predictor& predictor, View x, View residuals);

}  // namespace thalweg
