// What a real river has and the deck's model lacks. Each is a field along the river with a prior,
// which is fitted with the unknowns and then integrated out. See docs/model.md.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

/// Whether the run is so short that waves cross the river only a few times. The level at a place
/// then follows them, and not the friction there.
bool has_waves(const Model& model);

/// Those that the problem has.
std::vector<Latent> latent_terms(const Problem& problem);
Unknown describe_latent(const Latent& term, const Problem& problem);

/// Gives the predictor the patterns that suit the flow that it solved last.
void linearise_latent_terms(Predictor& predictor, View residuals);

}  // namespace thalweg
