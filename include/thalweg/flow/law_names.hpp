// The laws of nodes, as decks name them.
#pragma once

#include <optional>

#include "thalweg/river/node.hpp"

namespace thalweg {

/// With commas between them: of the boundary conditions alone, or of all laws.
std::string law_names(bool of_boundaries);

/// For a node with this many ports. Nothing if it does not suit them.
std::optional<Law> find_law(std::string_view name, std::size_t ports);

}  // namespace thalweg
