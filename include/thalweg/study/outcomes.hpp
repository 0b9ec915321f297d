// The outcomes that a deck defines under [outcome NAME]. They are made from the stored results, so
// one can be added to a study that is done.
#pragma once

#include "thalweg/deck/deck.hpp"
#include "thalweg/results/results.hpp"

namespace thalweg {

/// Throws InputError for an outcome that no member could have. `extents` has the ends [m] of each
/// reach, by its name.
using ReachExtents = std::map<std::string, std::pair<double, double>>;
void check_outcomes(const Deck& deck, const ReachExtents& extents);

/// `deck` needs its [outcome] and [define] alone. It takes a pass over the members.
std::vector<OutcomeColumn> own_outcomes(Deck deck, const ResultSet& results);

}  // namespace thalweg
