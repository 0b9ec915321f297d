// The observations in one table: a row per place and time, a column per gauge, or a single gauge.
#pragma once

#include <functional>

#include "thalweg/geometry/survey.hpp"
#include "thalweg/predict/observations.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

struct ObservedValue {
  double t;  // NaN for steady flow
  Kind kind;
  Place place;  // in reach 0, as a table holds one
  double value;
  double error;  // the row's own; 0 if it has none
  bool is_peak = false;

  auto operator<=>(const ObservedValue&) const = default;
};

/// Shows `visit` every value of a kind, and returns the count of its gaps. `untitled` is the kind
/// of columns that do not say theirs. The survey, if not null, weights a field across the river.
/// Throws InputError.
std::size_t for_each_observed_value(const TableSource& source, Kind kind,
                                    std::optional<Kind> untitled, const Survey* survey,
                                    const std::function<void(const ObservedValue&)>& visit);

}  // namespace thalweg
