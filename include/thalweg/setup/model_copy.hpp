// The user's HEC-RAS or Mascaret model, with what was fitted in it.
#pragma once

#include "thalweg/infer/result.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Where the sections came from such a file, gives the result a copy with its own sections in it,
/// and the rest of HEC-RAS's project.
void add_geometry_file(const Deck& deck, Sources& sources, Result& result,
                       double manning_steps = GeometryChoice{}.manning_steps);

/// The same. It then reads that copy as a user would, solves it, and says how far its levels are
/// from the fit's. Where they would feel the rounding of n, that gets a further decimal.
void add_model_copy(const Deck& deck, Sources& sources, const Problem& fitted, Result& result);

}  // namespace thalweg
