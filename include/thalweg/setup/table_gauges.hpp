// The observations in one table: a row per place and time, a column per gauge, or a single gauge.
#pragma once

#include <functional>

#include "thalweg/predict/observations.hpp"
#include "thalweg/setup/table_source.hpp"

namespace thalweg {

struct ObservedValue {
  double t;  // NaN for steady flow
  Kind kind;
  double x;
  double value;
  double error;  // the row's own; 0 if it has none

  auto operator<=>(const ObservedValue&) const = default;
};

/// Shows `visit` every value of a kind, and returns the count of its gaps. `untitled` is the kind
/// of columns that do not say theirs. Throws InputError.
std::size_t for_each_observed_value(const TableSource& source, Kind kind,
                                    std::optional<Kind> untitled,
                                    const std::function<void(const ObservedValue&)>& visit);

/// Refuses a table whose times went unrecognised, and warns of other columns that may have.
void question_unused_columns(const TableSource& source, std::set<std::string>& warnings);

}  // namespace thalweg
