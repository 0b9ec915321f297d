// The file that channel.sections names, in whichever format it is.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Throws InputError. Sources::survey remembers what this returns.
Survey read_sections(const Deck& deck, Sources& sources);

/// What the deck says of the file of HEC-RAS or Mascaret.
GeometryChoice geometry_choice(const Deck& deck);

/// Whether the sections are HEC-RAS's, and in feet.
bool has_feet(const Deck& deck, Sources& sources);

}  // namespace thalweg
