// The canonical form of a setting: its value, apart from how it is spelt.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// The same text for 0.50 and 5e-1, or for a table that was moved, reordered or saved in another
/// dialect; another for any change of a value. Checkpoints store it, so its form must stay.
std::string canonical_value(const Deck& deck, const Setting& setting, Sources& sources);

}  // namespace thalweg
