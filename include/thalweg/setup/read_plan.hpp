// The survey that a deck's [plan] asks for.
#pragma once

#include "thalweg/plan/candidates.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

PlanRequest read_plan(const Deck& deck, Sources& sources, const Problem& problem);

}  // namespace thalweg
