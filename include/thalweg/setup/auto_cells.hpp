// The cells of channel.cells = auto.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// No automatic cell is longer than these equal ones, which the default has: a wave, or a bed that
/// is still unknown, needs them however plain the sections are.
inline constexpr int fewest_auto_cells = 200;

/// They have a centre on every section, on every row of a table of the bed or the width, and on
/// every crest and narrowing of a formula. `even` has the channel's ends.
Grid choose_cells(const Deck& deck, Sources& sources, const Grid& even,
                  const std::function<Model(const Grid&)>& model_on);

}  // namespace thalweg
