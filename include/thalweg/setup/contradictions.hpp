// Holds a deck's inputs against each other, before any flow is solved.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// The one mistake that best explains why they disagree, and its fix; empty if they agree. A first
/// guess may be careless, so only what no river could be is named. The scheme must be scaled.
std::string find_contradiction(const Deck& deck, const Problem& problem);

/// Of those in the series that the ends and the side inflows read from files.
void warn_of_gaps(const Deck& deck, Sources& sources, const Model& model);

}  // namespace thalweg
