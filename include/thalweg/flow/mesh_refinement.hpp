// Unequal cells, bisected where the flow needs it.
#pragma once

#include "thalweg/river/model.hpp"

namespace thalweg {

struct RefinedGrid {
  Grid grid;
  double excess_error = 0;  // m: the estimated rms error of its steady levels, if that is too large
  std::string failure = {};  // why one of those flows was not found on it, if so
};

/// The error is judged on the steady flows of the model's least, middle and greatest discharge.
/// `model_on` gives the same model on any grid. Centres are only ever added.
RefinedGrid refine_for_steady_flows(Grid grid, const std::function<Model(const Grid&)>& model_on);

}  // namespace thalweg
