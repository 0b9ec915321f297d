// The structures of a deck and of its project.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

// These throw InputError.

/// Adds to a model that has its channel and its times.
void read_structures(const Deck& deck, Sources& sources, Model& model);

/// Whether its cells leave each structure a place of its own.
void check_structures(const Deck& deck, const Model& model);

}  // namespace thalweg
