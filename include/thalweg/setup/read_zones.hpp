// The stretches that each have a factor on their n.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Those of [zone NAME]; without any, one between each two structures or junctions. Throws
/// InputError.
std::vector<ManningZone> read_zones(const Deck& deck, Sources& sources, const Model& model);

}  // namespace thalweg
