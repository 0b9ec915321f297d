// The errors of the inputs that a deck states.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// The problem must have its model, unknowns and data.
void read_biases(const Deck& deck, Sources& sources, Problem& problem);

}  // namespace thalweg
