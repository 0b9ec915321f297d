// The fit that a results folder holds for a deck.
#pragma once

#include "thalweg/job/manifest.hpp"

namespace thalweg {

/// The first member's; nothing if the folder holds no run. Throws InputError if that is of another
/// deck, or has no fit yet.
std::optional<Result> read_stored_fit(const fs::path& folder, const Deck& deck, const Sweep& sweep,
                                      Sources& sources);

}  // namespace thalweg
