// The observations that a deck names.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// Whether there are files, and none has times.
bool observes_steady_flow(const Deck& deck, Sources& sources);

/// The kinds that observations.use names; empty if it is not set.
std::vector<Kind> read_used_kinds(const Deck& deck);

/// The deck's standard deviation of each kind; 0 where it states none.
std::array<double, 4> read_stated_errors(const Deck& deck);

/// Of all values that the files hold, whatever their order and their dialect.
std::uint64_t digest_observations(const Deck& deck, const Setting& files, Sources& sources);

/// Rows outside the model's channel or time window are left out, with a warning.
std::shared_ptr<const Observations> read_observations(const Deck& deck, Sources& sources,
                                                      const Model& model);

}  // namespace thalweg
