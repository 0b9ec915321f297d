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

/// What a field across the river lies over.
struct FieldGround {
  const Survey* survey;  // or null
  /// Whether the flow may tell the depths that the sections do not. A digest must do without, as
  /// the releases' have.
  bool follows_flow = true;
};

/// Shows `visit` every value of a kind, and returns the count of its gaps. `untitled` is the kind
/// of columns that do not say theirs. Throws InputError.
std::size_t for_each_observed_value(const TableSource& source, Kind kind,
                                    std::optional<Kind> untitled, FieldGround ground,
                                    const std::function<void(const ObservedValue&)>& visit);

}  // namespace thalweg
