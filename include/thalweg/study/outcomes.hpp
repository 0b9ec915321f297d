// The outcomes that a deck defines under [outcome NAME]. They are made from the stored results, so
// one can be added to a study that is done.
#pragma once

#include "thalweg/deck/deck.hpp"
#include "thalweg/results/results.hpp"

namespace thalweg {

/// Throws InputError for an outcome that no member could have. The channel has these ends [m].
void check_outcomes(const Deck& deck, double x_min, double x_max);

/// `deck` needs its [outcome] and [define] alone. It takes a pass over the members.
std::vector<OutcomeColumn> own_outcomes(Deck deck, const ResultSet& results);

}  // namespace thalweg
