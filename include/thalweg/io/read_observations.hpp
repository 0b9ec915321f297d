// The observations that a deck names.
#pragma once

#include "thalweg/io/sources.hpp"

namespace thalweg {

/// Whether there are files, and none has times.
bool observes_steady_flow(const Deck& deck, Sources& sources);

/// The kinds that observations.use names; empty if it is not set.
std::vector<Kind> read_used_kinds(const Deck& deck);

/// The deck's standard deviation of each kind; 0 where it states none.
std::array<double, 4> read_stated_errors(const Deck& deck);

struct ObservedValue {
  Kind kind;
  double x;
  double t;  // NaN for steady flow
  double value;
  double error;  // the row's own; 0 if it has none
};

/// Shows `visit` every value of every kind in the files that the setting names.
void for_each_observed_value(const Deck& deck, const Setting& files, Sources& sources,
                             const std::function<void(const Table&, const ObservedValue&)>& visit);

/// Rows outside the model's channel or time window are left out, with a warning.
std::shared_ptr<const Observations> read_observations(const Deck& deck, Sources& sources,
                                                      const Model& model);

}  // namespace thalweg
