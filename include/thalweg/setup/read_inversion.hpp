// What a deck asks of its inversion: the unknowns, the optimiser, the prior and the errors.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// inversion.max_iterations, or its default for the optimiser.
double iteration_limit_of(const Deck& deck);

/// prior.survey_error, or its default, in m.
double survey_error_of(const Deck& deck, const Model& model);

/// Completes a problem that has its model, and gives that model the form of the unknowns.
void read_inversion(const Deck& deck, Sources& sources, Problem& problem);

}  // namespace thalweg
