// The file that channel.sections names, in whichever format it is.
#pragma once

#include "thalweg/infer/result.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Throws InputError. Sources::survey remembers what this returns.
Survey read_sections(const Deck& deck, Sources& sources);

/// Where the sections came from HEC-RAS or Mascaret, gives the result a copy of that file with its
/// own sections in it.
void add_geometry_file(const Deck& deck, Sources& sources, Result& result);

}  // namespace thalweg
