// What a real river has and the deck's model lacks. Each is a field along the river with a prior,
// which is fitted with the unknowns and then integrated out. See docs/model.md.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

/// Whether the run is so short that waves cross the river only a few times. The level at a place
/// then follows them, and not the friction there.
bool has_waves(const Model& model);

/// Of the change of n with the stage.
Knots stage_knots(const Mesh& mesh);

/// Those that the problem has, without their patterns.
std::vector<Latent> latent_terms(const Problem& problem);
/// With the patterns that suit these rows and their residuals. The first `fitted` rows set the
/// usual and the lowest stage.
std::vector<Latent> latent_terms(const Problem& problem, const Inputs& inputs,
                                 const Observations& data, View residuals, std::size_t fitted);
void save_latent_terms(const ParameterMap& columns, Record& state);
/// None if the state is that of a rigid model.
std::vector<Latent> saved_latent_terms(const Problem& problem, const Record& state);

Unknown describe_latent(const Latent& term, const Problem& problem);
/// Makes the bed's prior that of a real river, whose first guess is wrong unless it joins two known
/// ends.
void distrust_guess(const Problem& problem, PriorField& bed);

}  // namespace thalweg
