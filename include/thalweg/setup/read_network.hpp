// How a deck's reaches are joined, and what its nodes and side inflows are.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

// These throw InputError. A deck without [reach] has one, between the nodes left and right.

/// With equal cells, which automatic ones start from. The longest river comes first, from its
/// source to its mouth, and then the longest of what is left.
Mesh read_even_mesh(const Deck& deck, Sources& sources);

/// The deck as each reach sees it.
std::vector<Deck> reach_decks(const Deck& deck, const Mesh& mesh);

/// The number of the reach that a setting names, in whole or in part.
int find_reach(const Mesh& mesh, const Setting& setting, const std::string& name);

struct ReachStretch {
  int reach;
  double from, to;  // m; the same for one place
};
/// From the keys reach and x of a section, which ends in its dot.
ReachStretch read_stretch(const Deck& deck, const std::string& section, const Mesh& mesh);

Curve read_rating(const Deck& deck, Sources& sources, const Setting& setting);

/// These add to a model that has its mesh and its times.
void read_nodes(const Deck& deck, Sources& sources, Model& model);
void read_laterals(const Deck& deck, Sources& sources, bool is_truth, Model& model);

/// The node whose discharge is "the inflow", of which `asking` speaks.
int read_inflow_node(const Deck& deck, const Model& model, const Setting& asking);

/// Whether its nodes suit its friction, and can determine a steady start.
void check_nodes(const Deck& deck, const Model& model);

}  // namespace thalweg
