// The first guess of an unknown inflow, from a mean flow and the levels of a satellite's passes.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Where the deck's guess is one number, and the levels are profiles of a flow that changes slowly,
/// it gives that guess their shape. The knots are then at the passes, unless the deck counts them.
void guess_hydrograph(const Deck& deck, Sources& sources, Problem& problem);

}  // namespace thalweg
