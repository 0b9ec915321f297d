// Whether a river is solved from section to section, and by which rules.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

// These throw InputError.

bool steps_by_sections(const Deck& deck, Sources& sources, bool infers_bed);

/// The same reaches, with a cell on each section.
Mesh mesh_of_sections(const Deck& deck, Sources& sources, const Mesh& even);

/// Adds to a model on such a mesh, which has all else.
void read_step_rules(const Deck& deck, Sources& sources, Model& model);

}  // namespace thalweg
