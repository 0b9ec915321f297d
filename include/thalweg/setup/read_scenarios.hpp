// A deck's [predict NAME] sections.
#pragma once

#include "thalweg/forecast/scenario.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// `fitted` is the deck's own problem. Throws InputError.
std::vector<Scenario> read_scenarios(const Deck& deck, Sources& sources, const Problem& fitted);

}  // namespace thalweg
