// The cells of channel.cells = auto.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// No automatic cell is longer than these equal ones, which the default has: a wave, or a bed that
/// is still unknown, needs them however plain the sections are.
inline constexpr int fewest_auto_cells = 200;
/// In a network they are shared out by length, but the shortest reach still has a profile.
inline constexpr int fewest_auto_cells_of_reach = 20;

/// They have a centre on every section, on every row of a table of the bed or the width, and on
/// every crest and narrowing of a formula. `decks` go with the reaches of `even`; one that has a
/// number of cells keeps them.
Mesh choose_cells(std::span<const Deck> decks, Sources& sources, const Mesh& even,
                  const std::function<Model(const Mesh&)>& model_on);

}  // namespace thalweg
