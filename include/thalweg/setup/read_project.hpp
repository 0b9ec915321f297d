// A deck that names a project: the keys that the project stands for, and its names in the results.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// With the keys of its project, where it has none of its own; and with a reach for each storage
/// node. A whole deck stays as it is. Throws InputError.
Deck whole_deck(Deck deck, Sources& sources);

/// The number in the mesh of each of a project's reaches.
std::vector<int> reach_numbers(const Project& project, const Mesh& mesh);

/// Adds the project's stations and the names of its profiles, if there is one.
void add_project_names(const Deck& deck, Sources& sources, const Model& model,
                       OutputRequest& output);

/// What is not modelled between the first and the last observation of a reach; or nothing.
std::string omission_among(const Model& model, const Observations& data);

}  // namespace thalweg
