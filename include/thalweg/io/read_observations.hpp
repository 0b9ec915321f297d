// The observations that a deck names.
#pragma once

#include "thalweg/io/sources.hpp"

namespace thalweg {

/// The kinds that observations.use names; empty if it is not set.
std::vector<Kind> read_used_kinds(const Deck& deck);

/// The deck's standard deviation of each kind; 0 where it states none.
std::array<double, 4> read_stated_errors(const Deck& deck);

/// Rows outside the model's channel or time window are left out, with a warning.
std::shared_ptr<const Observations> read_observations(const Deck& deck, Sources& sources,
                                                      const Model& model);

}  // namespace thalweg
