// Unequal cells, bisected where the flow needs it.
#pragma once

#include "thalweg/river/model.hpp"

namespace thalweg {

struct RefinedMesh {
  Mesh mesh;
  double excess_error = 0;  // m: the estimated rms error of its steady levels, if that is too large
  std::string failure = {};  // why one of those flows was not found on it, if so
};

/// The error is judged on the steady flows of the model's least, middle and greatest discharge.
/// `model_on` gives the same model on any mesh. Centres are only ever added, to unequal cells.
RefinedMesh refine_for_steady_flows(Mesh mesh, const std::function<Model(const Mesh&)>& model_on);

}  // namespace thalweg
